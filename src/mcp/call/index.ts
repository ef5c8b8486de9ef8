import type { CallToolResult } from '@modelcontextprotocol/server';
import type { Request, Response } from 'express';
import type { Exchange } from '../../core/http/exchange.js';
import { type HttpError, invalidRequest } from '../../core/http/http-error.js';
import { isObject, type JsonObject } from '../../core/values.js';
import type { DirectCall } from '../../pipeline/index.js';
import { keptBytes } from '../../request/body/receive/host-parser.js';
import type { Connection } from '../../server/in-process/connection.js';
import { sendInProcess } from '../../server/in-process/request.js';
import type { Tool } from '../tools/index.js';
import { CallInputs } from './inputs.js';
import { inheritCaller, requestOf } from './request.js';
import { failure, type Received, resultOf, toolError } from './result.js';

export type CallOperation = (call: DirectCall, req: Request, res: Response) => Exchange;

/** What another token might mend. */
export type TokenRefusal = 'unauthorized' | 'insufficient_scope';

export interface CallOutcome {
  readonly result: CallToolResult;
  readonly refusal?: TokenRefusal | undefined;
}

/** A result is held whole, and a stream may have no end. */
const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** Runs a tool's operation for the caller, through the stages of an HTTP request. Never rejects. */
export async function callTool(
  tool: Tool,
  given: JsonObject,
  caller: Exchange,
  call: CallOperation,
  hasEnvelope: boolean,
): Promise<CallOutcome> {
  let exchange: Exchange | undefined;
  try {
    const inputs = new CallInputs(tool, given, isObject(caller.req.body) && !keptBytes(caller.req));
    const { pathValues, issues } = inputs;
    const refusal = issues.length > 0 ? invalidRequest(issues) : undefined;
    const connection = sendInProcess(
      (req, res) => {
        inheritCaller(req as Request, res as Response, caller);
        exchange = call(
          { operation: tool.operation, pathValues, refusal },
          req as Request,
          res as Response,
        );
      },
      requestOf(tool, inputs, caller),
    );
    const reply = await receive(connection, caller);
    if (!reply) {
      const advice = 'The operation has run. Ask for less, if an argument allows that.';
      return { result: toolError(`The reply is larger than ${MAX_REPLY_BYTES} bytes. ${advice}`) };
    }
    const { requestId, error, handedError } = exchange ?? caller;
    const ending = { requestId, error: error ?? handedError, hasEnvelope };
    return { result: resultOf(tool, reply, ending), refusal: refusalIn(reply, ending.error) };
  } catch (error) {
    const isReported = exchange?.error !== undefined || caller.abandoned;
    if (!isReported)
      caller.log.error({ err: (exchange ?? caller).loggable(error) }, 'A tool call failed');
    return { result: failure((exchange ?? caller).requestId) };
  }
}

/** `undefined` for a reply that is too large. A client that leaves cancels the call. */
async function receive(connection: Connection, caller: Exchange): Promise<Received | undefined> {
  const hangUp = () => void (connection.isReplyComplete || connection.destroy());
  caller.res.once('close', hangUp);
  if (caller.abandoned) hangUp();
  try {
    const { status, headers } = await connection.readHead();
    const chunks: Uint8Array[] = [];
    for (let chunk = await connection.readBody(); chunk; chunk = await connection.readBody()) {
      if (connection.bytesTaken > MAX_REPLY_BYTES) return undefined;
      chunks.push(chunk);
    }
    return { status, headers: new Map(headers), bytes: Buffer.concat(chunks) };
  } finally {
    caller.res.off('close', hangUp);
    hangUp();
  }
}

function refusalIn({ status, headers }: Received, error: unknown): TokenRefusal | undefined {
  const { status: raised, code } = Object(error) as Partial<HttpError>;
  if (status === 401 || raised === 401) return 'unauthorized';
  const lacksScope = `${code} ${headers.get('www-authenticate')}`.includes('insufficient_scope');
  return status === 403 && lacksScope ? 'insufficient_scope' : undefined;
}
