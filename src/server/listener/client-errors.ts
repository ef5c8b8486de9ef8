import type { ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { type HttpError, problem } from '../../core/http/http-error.js';
import { PROBLEM_MEDIA_TYPE, problemOf } from '../../core/http/problem.js';
import { newRequestId } from '../../core/http/request-id.js';
import { endWaiting } from '../sending/outbox.js';

/** Answers bytes that Node could not read as a request. There is no `res`, only the socket. */
export function answerClientError(error: NodeJS.ErrnoException, socket: Duplex): void {
  // An earlier request on this connection may have been sound.
  endWaiting();
  const { _httpMessage: current } = socket as { _httpMessage?: ServerResponse };
  if (socket.writable && error.code !== 'ECONNRESET' && !current?.headersSent) {
    const body = problemOf(problemFor(error), newRequestId());
    const text = JSON.stringify(body);
    const head = [
      `HTTP/1.1 ${body.status} ${body.title}`,
      `content-type: ${PROBLEM_MEDIA_TYPE}`,
      `content-length: ${Buffer.byteLength(text)}`,
      `x-request-id: ${body.requestId}`,
      'connection: close',
    ];
    socket.write(`${head.join('\r\n')}\r\n\r\n${text}`);
  }
  socket.destroy();
}

function problemFor({ code }: NodeJS.ErrnoException): HttpError {
  switch (code) {
    case 'ERR_HTTP_REQUEST_TIMEOUT':
      return problem('request_timeout', 'The request did not arrive in time');
    case 'HPE_HEADER_OVERFLOW':
      return problem('headers_too_large', 'The URL and the headers are too large');
    default:
      return problem('invalid_request', 'The request is not well-formed HTTP');
  }
}
