import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { connect } from 'node:net';
import { createApi } from 'specwire';
import { expect, onTestFinished, test, vi } from 'vitest';
import { documentOfOne } from '../support/one-operation.js';

const GET = 'GET /it HTTP/1.1\r\nHost: a\r\n\r\n';

/** One kept-alive connection, with both of its ends. */
async function connected(handler = () => 1) {
  const api = await createApi({ spec: documentOfOne(), handlers: { it: handler }, logger: false });
  const server = await api.listen({ port: 0, host: '127.0.0.1' });
  const client = connect(server.address().port, '127.0.0.1');
  onTestFinished(() => client.destroy() && api.close());
  const [socket] = await once(server, 'connection');
  const ask = async (bytes = GET) => {
    client.write(bytes);
    return String(await once(client, 'data'));
  };
  return { server, client, socket, ask };
}

test('an idle connection gets its timer, and a request stops it', async () => {
  const during = [];
  const { socket, ask } = await connected(() => during.push(socket.timeout));
  for (const _ of [1, 2]) {
    expect(await ask()).toContain('Keep-Alive: timeout=72');
    await vi.waitFor(() => expect(socket.timeout).toBeGreaterThanOrEqual(72_000), 10_000);
  }
  expect(during).toEqual([undefined, 0]);
});

test("the server's own keepAliveTimeout closes an idle connection", async () => {
  const { server, client, ask } = await connected();
  await ask();
  server.keepAliveTimeout = 1;
  await ask();
  expect(await once(client, 'close')).toEqual([false]);
});

test("a handler's timeout on its socket fires", async () => {
  const { ask } = await connected(
    ({ res }) => new Promise((resolve) => res.setTimeout(5, () => resolve('timed out'))),
  );
  for (const _ of [1, 2]) expect(await ask()).toContain('timed out');
});

test.for(['end', 'close'])('a tracer hears the %s of a request without a body', async (event) => {
  const { ask } = await connected();
  const heard = new Promise((resolve) => {
    const trace = ({ request }) => request.once(event, () => resolve(request.url));
    subscribe('http.server.request.start', trace);
    onTestFinished(() => void unsubscribe('http.server.request.start', trace));
  });
  await ask();
  expect(await heard).toBe('/it');
});

test('a body that nobody reads does not hold up the next request', async () => {
  const { client, ask } = await connected();
  const body = 'x'.repeat(500_000);
  await ask();
  await ask(`GET /it HTTP/1.1\r\nHost: a\r\nContent-Length: ${body.length}\r\n\r\n`);
  client.write(body);
  expect(await ask()).toContain('200 OK');
});
