import type { Request } from 'express';
import type { Logger } from '../core/http/logger.js';
import type { Media, Operation } from '../core/model/operation.js';
import type { Schema } from '../core/model/schema/index.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import type { Concealment } from '../schema/index.js';
import type { MayWrite } from '../schema/writer/index.js';

/** What the document declares for one JSON reply. */
export interface ReplyDeclaration {
  readonly operation: Operation;
  /** The key under `responses`: `200`, `2XX` or `default`. */
  readonly statusKey: string;
  readonly media: Media;
  readonly schema: Schema;
  readonly concealment: Concealment;
}

/** What a check knows of the request whose reply it has. */
export interface CurrentRequest {
  readonly req?: Request;
  readonly log: Logger;
}

/** Gives the value as the client will get it, or an `Invalid`. Never writes to the value. */
export interface ReplyCheck extends MayWrite {
  (value: unknown, request: CurrentRequest): unknown;
}

/** What replies need of a validation engine. */
export interface ReplyEngine {
  readonly modeOf: ModeOf;
  /** Compiles the check of a JSON reply. */
  forReply(declaration: ReplyDeclaration): ReplyCheck;
}
