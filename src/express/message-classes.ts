import { IncomingMessage, type ServerOptions, ServerResponse } from 'node:http';
import type { Express, Request, Response } from 'express';
import { OWN } from '../core/http/own-response.js';

/**
 * Message classes whose instances are born with the app's prototypes. Express otherwise swaps the
 * prototype of every `req` and `res`, which costs about two thirds of the throughput.
 */
export function messageClassesOf(app: Express): ServerOptions {
  class AppRequest extends IncomingMessage {}
  class AppResponse extends ServerResponse<AppRequest> {
    readonly [OWN] = true;
  }
  // When the app is mounted, Express cuts these off from the prototypes that name it.
  for (const { prototype } of [AppRequest, AppResponse]) Object.assign(prototype, { app });
  app.request = Object.setPrototypeOf(AppRequest.prototype, app.request) as Request;
  app.response = Object.setPrototypeOf(AppResponse.prototype, app.response) as Response;
  return { IncomingMessage: AppRequest, ServerResponse: AppResponse as typeof ServerResponse };
}
