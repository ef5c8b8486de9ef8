import { isUtf8 } from 'node:buffer';
import type { CallToolResult } from '@modelcontextprotocol/server';
import { HttpError, type Issue, titleOf } from '../../core/http/http-error.js';
import { essenceOf, isJsonType, isXmlType } from '../../core/model/media-type.js';
import { isObject } from '../../core/values.js';
import { wrapJson } from '../../reply/envelope/index.js';
import { pointerTo } from '../../request/unreadable.js';
import { BODY } from '../tools/arguments.js';
import type { Tool } from '../tools/index.js';

export interface Received {
  readonly status: number;
  readonly headers: ReadonlyMap<string, string>;
  readonly bytes: Buffer;
}

interface Ending {
  readonly requestId: string;
  /** What was thrown. It names the fields at fault, whatever `formatError` has made of it. */
  readonly error: unknown;
  readonly hasEnvelope: boolean;
}

/** An operation's reply as the result of its tool. */
export function resultOf(tool: Tool, reply: Received, ending: Ending): CallToolResult {
  const { status, headers, bytes } = reply;
  const { requestId, error, hasEnvelope } = ending;
  const isBug = error !== undefined && !(error instanceof HttpError && error.status !== 500);
  if (status === 500 || (status >= 400 && isBug)) return failure(requestId);
  const mimeType = essenceOf(headers.get('content-type') ?? '');
  const isJson = isJsonType(mimeType);
  const isText =
    (isJson || isXmlType(mimeType) || !/^(image|audio)\//.test(mimeType)) &&
    isUtf8(bytes) &&
    !bytes.includes(0);
  const sent = isText ? bytes.toString() : '';
  const text = isJson && hasEnvelope ? unwrapped(sent, status) : sent;
  const value = isJson ? parsed(text) : undefined;
  const statusLine = `${status} ${titleOf(status)}`;

  if (status >= 400) {
    const issues = (error instanceof HttpError && error.errors) || [];
    const wait = headers.get('retry-after');
    const lines = [
      statusLine,
      ...issues.map((issue) => `${argumentAt(issue, tool)} ${issue.message}`),
      wait && `Retry after ${wait}${/^\d+$/.test(wait) ? ' seconds' : ''}.`,
      text,
    ];
    return toolError(lines.filter(Boolean).join('\n'));
  }
  if (bytes.length === 0 || status >= 300) {
    const location = headers.get('location');
    const lines = [statusLine, location && `Location: ${location}`, text];
    return { content: [{ type: 'text', text: lines.filter(Boolean).join('\n') }] };
  }
  if (isText)
    return {
      content: [{ type: 'text', text }],
      ...(isObject(value) && { structuredContent: value }),
    };
  const data = bytes.toString('base64');
  if (mimeType.startsWith('image/')) return { content: [{ type: 'image', data, mimeType }] };
  if (mimeType.startsWith('audio/')) return { content: [{ type: 'audio', data, mimeType }] };
  const resource = { uri: `urn:request:${encodeURIComponent(requestId)}`, mimeType, blob: data };
  return { content: [{ type: 'resource', resource }] };
}

export function toolError(text: string): CallToolResult {
  return { isError: true, content: [{ type: 'text', text }] };
}

/** What went wrong inside is for the log alone. */
export function failure(requestId: string): CallToolResult {
  return toolError(`The server failed. Request id: ${requestId}`);
}

/** Where an issue is among the arguments: `limit`, or `body/author/name`. */
function argumentAt({ in: location, path }: Issue, { parameters }: Tool): string {
  if (location === 'body') return BODY + path;
  for (const [name, parameter] of parameters) {
    const own = pointerTo(parameter.name);
    if (parameter.in === location && `${path}/`.startsWith(`${own}/`))
      return name + path.slice(own.length);
  }
  return path.slice(1) || location;
}

/** Cut from the text, so that a long integer stays exact. */
function unwrapped(json: string, status: number): string {
  const start = wrapJson('', status).slice(0, -1);
  return json.startsWith(start) ? json.slice(start.length, -1) : json;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
