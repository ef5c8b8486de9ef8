import { isIPv4, isIPv6 } from 'node:net';
import type { Exchange } from '../../core/http/exchange.js';
import { lazy } from '../../core/values.js';
import type { Setup } from '../setup.js';
import { loadIpaddr } from './package.cjs';

const ipaddr = lazy(loadIpaddr);

const clientsBySocket = new WeakMap<object, string>();

const UNTRUSTED_PROXY =
  'A request has X-Forwarded-For, but trustProxy is not set, so a limit by address counts all ' +
  'clients of a proxy as one. Set trustProxy to the number of proxies in front of the API or to their addresses, or to false if there is none.';

const NO_ADDRESS =
  'A request has no client address, so a limit by address counts all such clients as one. Give ' +
  'api.fetch a clientAddress, or set trustProxy if there is a proxy in front of the API.';

/** The client by its address. Express decides, by `trust proxy`, whether a forwarded one counts. */
export function clientByAddress(exchange: Exchange, setup: Setup): string {
  const { req } = exchange;
  if (req.headers['x-forwarded-for'] !== undefined) {
    const isDecided = setup.hasProxySetting || req.app?.get('trust proxy');
    if (!isDecided) setup.warnOnce(exchange, UNTRUSTED_PROXY);
    const forwarded = networkOf(req.ip);
    if (forwarded) return `ip=${forwarded}`;
  }
  const { socket } = req;
  let client = clientsBySocket.get(socket);
  if (client === undefined) {
    // A message has no host, and a test that gives `api.fetch` a path has this one.
    const isFromOutside = (req.headers.host ?? 'localhost') !== 'localhost' && !socket.destroyed;
    if (isFromOutside && !socket.remoteAddress) setup.warnOnce(exchange, NO_ADDRESS);
    client = `ip=${networkOf(socket.remoteAddress) ?? 'unknown'}`;
    clientsBySocket.set(socket, client);
  }
  return client;
}

/** An IPv4 address, or the /56 of an IPv6 one: a single home is often given that many. */
export function networkOf(text = ''): string | undefined {
  if (isIPv4(text)) return text;
  const withoutPort = /^\[(.+)\](?::\d+)?$|^(.+\.\d+):\d+$/.exec(text);
  const address = (withoutPort?.[1] ?? withoutPort?.[2] ?? text).replace(/%.*/, '');
  if (isIPv4(address)) return address;
  if (!isIPv6(address)) return undefined;
  const parsed = ipaddr().IPv6.parse(address);
  if (parsed.isIPv4MappedAddress()) return parsed.toIPv4Address().toString();
  return `${Buffer.from(parsed.toByteArray().slice(0, 7)).toString('hex')}/56`;
}
