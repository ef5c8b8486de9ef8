import { SignJWT } from 'jose';
import { jwt } from 'specwire';
import { expect, test } from 'vitest';
import { onEachStore } from '../support/redis.js';
import { as, inTurn, serveBooks } from './support.js';

class Account {
  #name;
  id = 1;
  constructor(name) {
    this.#name = name;
  }
  get name() {
    return this.#name;
  }
}

const ROLE = Symbol('role');
const circular = (name) => {
  const principal = { id: 1, name };
  return Object.assign(principal, { left: principal, right: principal });
};

onEachStore((store) => {
  /** The number of the call that answered each of these sets of headers. */
  async function callsFor(list, requests, options) {
    const { call } = await serveBooks(
      { list: { 'x-cache': {}, ...list } },
      { ...store(), ...options },
    );
    return inTurn(requests, (headers) => call('/books', { headers }));
  }
  const keys = (...names) => names.map((name) => as(name).headers);
  const secured = { security: [{ key: [] }] };

  test.each([
    ['iss', { iss: 'https://b.example' }],
    ['scope', { scope: 'admin' }],
    ['sub, beside an equal id', { sub: 'bob' }],
    ['a nested claim', { realm: { roles: ['admin'] } }],
  ])('tokens that differ in %s have their own replies', async (_, change) => {
    const secret = 's'.repeat(40);
    const claims = { iss: 'https://a.example', sub: 'ada', id: 7, exp: 9e9 };
    const requests = await inTurn([{}, change, {}], async (more) => {
      const token = new SignJWT({ ...claims, ...more }).setProtectedHeader({ alg: 'HS256' });
      return { authorization: `Bearer ${await token.sign(Buffer.from(secret))}` };
    });
    const security = { token: jwt({ secret }) };
    expect(await callsFor({ security: [{ token: [] }] }, requests, { security })).toEqual([
      1, 2, 1,
    ]);
  });

  test.each([
    ['a field', (name) => ({ id: 1, name })],
    ['a Map', (name) => ({ id: 1, roles: new Map([['shop', new Set([name])]]) })],
    ['a Map that is the principal', (name) => Object.assign(new Map(), { id: 1, name })],
    ['a private field', (name) => new Account(name)],
    ['a nested instance', (name) => ({ id: 1, account: new Account(name) })],
    ['a closure', (name) => ({ id: 1, may: () => name })],
    ['a symbol', (name) => ({ id: 1, [ROLE]: name })],
    ['a hidden property', (name) => Object.defineProperty({ id: 1 }, 'name', { value: name })],
    ['a prototype', (name) => Object.create({ id: 1, name })],
    [
      'a proxy',
      (name) => new Proxy({ id: 1 }, { get: (it, key) => (key === 'name' ? name : it[key]) }),
    ],
    ['what toJSON leaves out', (name) => Object.create({ id: 1, name, toJSON: () => ({}) })],
    [
      'a toJSON that throws',
      (name) => Object.create({ id: 1, name, toJSON: () => JSON.parse('') }),
    ],
    ['a circle', circular],
    ['text', (name) => name],
    ['nothing but the credential', () => true],
  ])('principals that differ in %s have their own replies', async (_, key) => {
    const requests = keys('ada', 'bob', 'ada', 'bob');
    expect(await callsFor(secured, requests, { security: { key } })).toEqual([1, 2, 1, 2]);
  });

  test.each([
    ['plain data', (role) => ({ id: 1, role })],
    ['an instance', (role) => Object.assign(new Account('ada'), { role })],
    ['a record with toJSON', (role) => Object.create({ toJSON: () => ({ role }) })],
  ])('a caller whose rights change in %s gets a new reply', async (_, principalOf) => {
    const roles = ['admin', 'admin', 'guest'];
    const security = { key: () => principalOf(roles.shift()) };
    expect(await callsFor(secured, keys('ada', 'ada', 'ada'), { security })).toEqual([1, 1, 2]);
  });

  test.each([
    [
      'a second scheme',
      [{ key: [], token: [] }],
      { authorization: 'Bearer ada.1' },
      { authorization: 'Bearer ada.2' },
    ],
    [
      'a scheme that was not tried',
      [{ token: [] }, { key: [] }],
      { authorization: 'Bearer ada', 'x-key': 'a' },
      { authorization: 'Bearer ada', 'x-key': 'b' },
    ],
    ['optional security that refused it', [{ key: [] }, {}], { 'x-key': 'wrong' }, { 'x-key': '' }],
  ])('the credential of %s counts', async (_, security, first, second) => {
    const requests = [first, second, first].map((one) => ({ 'x-key': 'ada', ...one }));
    expect(await callsFor({ security }, requests)).toEqual([1, 2, 1]);
  });

  const users = [undefined, 'ada', 'bob', 'ada', undefined].map((name) =>
    name ? { 'x-user': name } : {},
  );
  const attaching = (attach) => (req, res, next) => {
    req.receivedAt = process.hrtime.bigint();
    if (req.headers['x-user']) attach(req.headers['x-user'], req, res);
    next();
  };
  const seeing = (read) => ({ list: (context, call) => ({ call, saw: String(read(context)) }) });

  test.each([
    ['req.user', (name, req) => (req.user = { name }), ({ req }) => req.user?.name],
    [
      'a session of its own',
      (name, req) => (req.session = new Map([['user', name]])),
      ({ req }) => req.session?.get('user'),
    ],
    ['any name on req', (name, req) => (req._tenant = name), ({ req }) => req._tenant],
    ['res.locals', (name, _, res) => (res.locals.user = name), ({ res }) => res.locals.user],
    [
      'a getter',
      (name, req) => Object.defineProperty(req, 'who', { get: () => name, enumerable: true }),
      ({ req }) => req.who,
    ],
    [
      'a hidden property',
      (name, req) => Object.defineProperty(req, 'who', { value: name }),
      ({ req }) => req.who,
    ],
    ['the context', (name, _, res) => (res.locals.context.user = name), ({ user }) => user],
    [
      'the principal',
      (name, _, res) => (res.locals.context.principal = { name }),
      ({ principal }) => principal?.name,
    ],
  ])(
    'what middleware puts in %s counts, and what the handler does not read does not',
    async (_, attach, read) => {
      const options = { middleware: { list: attaching(attach) }, handlers: seeing(read) };
      expect(await callsFor({}, users, options)).toEqual([1, 2, 3, 2, 1]);
    },
  );

  test.each([
    ['an instance', (name) => new Account(name)],
    ['a closure', (name) => () => name],
  ])('%s on req, with no credential to go by, is never taken for another', async (_, make) => {
    const middleware = [attaching((name, req) => (req.user = make(name)))];
    const options = { middleware, handlers: seeing(({ req }) => req.user) };
    expect(await callsFor({}, users.slice(1, 3), options)).toEqual([1, 2]);
  });

  test('an object that every request carries, such as a pool, does not stop hits', async () => {
    const pool = new Account('pool');
    const middleware = [(req, _, next) => Object.assign(req, { pool }) && next()];
    const options = { middleware, handlers: seeing(({ req }) => req.pool.name) };
    expect(await callsFor({}, [{}, {}], options)).toEqual([1, 1]);
  });

  test('what a verifier puts on req counts', async () => {
    const key = (name, { req }) => Object.assign(req, { tenant: name }) && { id: 1 };
    const options = { security: { key }, handlers: seeing(({ req }) => req.tenant) };
    expect(await callsFor(secured, keys('a', 'b', 'a'), options)).toEqual([1, 2, 1]);
  });

  test('what a function hides on the context counts', async () => {
    const cost = (context) =>
      Object.defineProperty(context, 'tenant', { value: context.headers['x-key'] }) && 1;
    const list = { 'x-quota': { allow: 9, window: '1h', cost: 'cost' } };
    const options = { functions: { cost }, handlers: seeing(({ tenant }) => tenant) };
    expect(await callsFor(list, keys('a', 'b', 'a'), options)).toEqual([1, 2, 1]);
  });

  test('shared leaves all of it out', async () => {
    const middleware = [attaching((name, req) => (req.user = name))];
    const options = { middleware, handlers: seeing(({ req }) => req.user) };
    expect(await callsFor({ 'x-cache': { shared: true } }, users, options)).toEqual([
      1, 1, 1, 1, 1,
    ]);
  });

  test('a new instance keeps users apart, and finds the replies that another has stored', async () => {
    const options = {
      middleware: [attaching((name, req) => (req.user = name))],
      handlers: seeing(({ req }) => req.user),
      ...store(),
    };
    const instance = () => serveBooks({ list: { 'x-cache': {} } }, options);
    const [a, b] = [await instance(), await instance()];
    const saw = async ({ get }, headers) => (await get('/books', { headers })).body.saw;
    const [, ada, bob] = users;
    expect([await saw(a, ada), await saw(b, bob), await saw(b, ada)]).toEqual([
      'ada',
      'bob',
      'ada',
    ]);
    expect(b.calls.list).toBe(options.store ? 1 : 2);
  });
});
