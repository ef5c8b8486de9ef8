import type * as Sdk from '@modelcontextprotocol/server';
import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import { type Answer, type Endpoint, jsonAnswer } from '../core/http/stage.js';
import { fromJson } from '../core/json/index.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { isObject, type JsonObject } from '../core/values.js';
import { leftByHost, wasRead } from '../request/body/receive/host-parser.js';
import { readBytes } from '../request/body/receive/stream.js';
import type { CallOutcome } from './call/index.js';
import type { ProtectedResource } from './oauth.js';
import type { McpSettings } from './options.js';
import { admitOrigin, preflight } from './origins.js';
import type { Tool } from './tools/index.js';

interface Parts {
  tools: ReadonlyMap<string, Tool>;
  listTools(): Sdk.Tool[];
  callTool(tool: Tool, given: JsonObject, caller: Exchange): Promise<CallOutcome>;
  resource: ProtectedResource;
  bodyLimit: number;
}

/** One POST. `challenge` is set by a call that the client has to get a token for. */
interface Post {
  readonly exchange: Exchange;
  challenge?: Answer | undefined;
}

const [PARSE_ERROR, INVALID_REQUEST, INVALID_PARAMS] = [-32700, -32600, -32602];
const ROOM_FOR_PARAMETERS = 64 * 1024;

/** Streamable HTTP with no session: each message gets a server of its own. */
export function toolsEndpoint(
  sdk: typeof Sdk,
  runtime: Runtime,
  { path, origins }: McpSettings,
  { tools, listTools, callTool, resource, bodyLimit }: Parts,
): Endpoint {
  const info = { name: runtime.name, version: runtime.document.version };

  function serverFor(post: Post): Sdk.Server {
    const server = new sdk.Server(info, { capabilities: { tools: {} } });
    server.setRequestHandler('tools/list', () => ({ tools: listTools() }));
    server.setRequestHandler('tools/call', async ({ params }) => {
      const tool = tools.get(params.name);
      if (!tool) {
        const name = params.name.slice(0, 128);
        const message = `There is no tool ${quote(name)}.${didYouMean(name, tools.keys())}`;
        throw new sdk.ProtocolError(INVALID_PARAMS, message);
      }
      const { result, refusal } = await callTool(tool, params.arguments ?? {}, post.exchange);
      post.challenge = refusal && resource.challenge(tool.operation, refusal, post.exchange);
      return result;
    });
    return server;
  }

  async function answer(exchange: Exchange): Promise<Answer> {
    const { method } = exchange.req;
    if (!admitOrigin(exchange, origins)) {
      return rpcError(403, INVALID_REQUEST, 'This origin is not in the option mcp.origins');
    }
    if (method === 'OPTIONS') return preflight(exchange);
    if (method !== 'POST') {
      return rpcError(405, INVALID_REQUEST, 'This path takes only POST', {
        allow: 'POST, OPTIONS',
      });
    }
    // Base64 makes a body a third larger.
    const message = await readMessage(
      exchange,
      Math.ceil((bodyLimit * 4) / 3) + ROOM_FOR_PARAMETERS,
    );
    if (message === undefined) return rpcError(400, PARSE_ERROR, 'The body is not valid JSON');
    // A client sends a refused message again, and so would repeat the other calls of a batch.
    if (!isObject(message)) return rpcError(400, INVALID_REQUEST, 'The body must be one message');

    const post: Post = { exchange };
    const handler = sdk.createMcpHandler(() => serverFor(post), { keepAliveMs: 0 });
    const response = await handler.fetch(protocolRequestOf(exchange), { parsedBody: message });
    // The tools never change, so a subscription is acknowledged and ended at once.
    if (message.method === 'subscriptions/listen') await handler.close();
    // Read whole, since only the end of a call tells whether its status is 200.
    const body = await response.text();
    const type = response.headers.get('content-type');
    const headers = { 'cache-control': 'no-store', ...(type && { 'content-type': type }) };
    return post.challenge ?? { status: response.status, headers, body };
  }

  return { option: 'mcp', path, takesEveryMethod: true, answer };
}

/** `undefined` if it is not JSON. A long integer stays exact, for the operation to check. */
async function readMessage(exchange: Exchange, limit: number): Promise<unknown> {
  const { req } = exchange;
  const sent = wasRead(req) ? leftByHost(req, limit) : await readBytes(exchange, limit);
  if (typeof sent !== 'string' && !Buffer.isBuffer(sent)) return sent;
  try {
    return fromJson(sent.toString());
  } catch {
    return undefined;
  }
}

/** The SDK gets the headers of the protocol, and no credential. */
function protocolRequestOf({ req }: Exchange): Request {
  const headers = Object.entries(req.headers)
    .filter(([name]) => /^(mcp-|accept$|content-type$)/.test(name))
    .map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://localhost/', { method: 'POST', headers });
}

function rpcError(status: number, code: number, message: string, headers = {}): Answer {
  return jsonAnswer(status, { jsonrpc: '2.0', error: { code, message } }, headers);
}
