import { generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import express from 'express';
import { SignJWT } from 'jose';
import { jwt, oidc } from 'specwire';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serveApp } from '../support/serve.js';
import { bearer, secured } from './secured.js';

const ISSUER = 'https://id.example';
const now = () => Math.floor(Date.now() / 1000);

function newKey(kid) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const sign = (claims, header) =>
    new SignJWT({ sub: 'ann', iss: ISSUER, aud: 'shop', exp: now() + 3600, ...claims })
      .setProtectedHeader({ alg: 'ES256', kid, ...header })
      .sign(privateKey);
  return { publicKey, sign, jwk: { ...publicKey.export({ format: 'jwk' }), kid } };
}

const [key, nextKey] = [newKey('one'), newKey('two')];

async function startIssuer() {
  const issuer = { name: ISSUER, keys: [key.jwk], isDown: false };
  const app = express()
    .use((_, res, next) => (issuer.isDown ? res.sendStatus(500) : next()))
    .get('/discovery', (_, res) => res.json({ issuer: issuer.name, jwks_uri: `${url}/keys` }))
    .get('/keys', (_, res) => res.json({ keys: issuer.keys }));
  const { url } = await serveApp(app);
  const scheme = { name: 'login', type: 'openIdConnect', openIdConnectUrl: `${url}/discovery` };
  return Object.assign(issuer, { jwksUri: `${url}/keys`, scheme });
}

/** Gives how many signatures have been checked since. */
function countSignatures() {
  const spy = vi.spyOn(crypto.subtle, 'verify');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.length;
}

function fakeDate() {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  return (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
}

const outcomeOf = (verify, token, context = {}) =>
  verify(token, { scopes: [], ...context }).then(
    () => 'passes',
    (error) => `${error.status} ${error.message}`,
  );

/** Twice, since the first use may have to fetch the keys. */
async function remember(verify, token, context) {
  for (const _ of [1, 2]) expect(await outcomeOf(verify, token, context)).toBe('passes');
}

test('a token is verified once, and no handler changes the next principal', async () => {
  const signatures = countSignatures();
  const me = ({ principal }) => {
    const seen = structuredClone(principal);
    principal.sub = 'root';
    principal.roles.push('admin');
    principal.org.plan.name = 'gold';
    return seen;
  };
  const security = { bearer: jwt({ publicKey: key.publicKey }) };
  const api = await secured([{ bearer: [] }], security, { handlers: { me } });
  const claims = { sub: 'ann', roles: ['reader'], org: { plan: { name: 'free' } }, team: null };
  const headers = bearer(await key.sign(claims));
  for (const _ of [1, 2, 3]) expect((await api.me(headers)).body).toMatchObject(claims);
  expect(signatures()).toBe(1);
});

test('only the whole token is recognised', async () => {
  const verify = jwt({ publicKey: key.publicKey });
  const token = await key.sign();
  await remember(verify, token);
  const parts = token.split('.');
  const others = (await nextKey.sign({ sub: 'root' })).split('.');
  for (const index of [0, 1, 2]) {
    const mixed = parts.with(index, others[index]).join('.');
    expect(await outcomeOf(verify, mixed)).toBe('401 The token is not valid');
  }
});

test('what one verifier has passed, another still checks', async () => {
  const token = await key.sign();
  await remember(jwt({ publicKey: key.publicKey, audience: 'shop' }), token);
  for (const options of [
    { publicKey: key.publicKey, audience: 'bank' },
    { publicKey: key.publicKey, profile: 'rfc9068' },
    { publicKey: nextKey.publicKey, audience: 'shop' },
  ]) {
    expect(await outcomeOf(jwt(options), token)).toMatch(/^401/);
  }
});

test.each([
  [undefined, { scope: 'read' }],
  ['rfc9068', { scope: 'read' }],
  ['cognito', { scope: 'read', token_use: 'access', client_id: 'shop' }],
  ['entra', { roles: ['read'], azp: 'client' }],
])('scopes are checked on each use, with profile %s', async (profile, claims) => {
  const verify = jwt({ publicKey: key.publicKey, audience: 'shop', profile });
  const token = await key.sign(claims, { typ: 'at+jwt' });
  const signatures = countSignatures();
  await remember(verify, token, { scopes: ['read'] });
  expect(await outcomeOf(verify, token, { scopes: ['write'] })).toMatch(/^403/);
  expect(signatures()).toBe(1);
});

test.each(['cognito', 'entra'])('an ID token is refused each time by %s', async (profile) => {
  const verify = jwt({ publicKey: key.publicKey, audience: 'shop', profile });
  const token = await key.sign({ token_use: 'id', nonce: 'n' });
  for (const _ of [1, 2]) expect(await outcomeOf(verify, token)).toMatch(/not an access token/);
});

test.each([0, 30])('exp and nbf hold to the second, with %i s of tolerance', async (tolerance) => {
  const move = fakeDate();
  const verify = jwt({ publicKey: key.publicKey, clockTolerance: tolerance * 1000 });
  const token = await key.sign({ nbf: now(), exp: now() + 60 });
  await remember(verify, token);
  move(59 + tolerance);
  expect(await outcomeOf(verify, token)).toBe('passes');
  move(1);
  expect(await outcomeOf(verify, token)).toBe('401 The token has expired');
  move(-60 - 2 * tolerance);
  await remember(verify, token);
  move(-1);
  expect(await outcomeOf(verify, token)).toMatch(/"nbf"/);
});

test('the memory is bounded, and forgets the token that was used longest ago', async () => {
  const verify = jwt({ publicKey: key.publicKey });
  const [old, busy] = [await key.sign(), await key.sign({ sub: 'bob' })];
  await remember(verify, old);
  for (let count = 0; count < 13; count++) {
    await remember(verify, busy);
    await remember(verify, await key.sign({ count, padding: 'x'.repeat(2 ** 19) }));
  }
  const signatures = countSignatures();
  await remember(verify, busy);
  expect(signatures()).toBe(0);
  await remember(verify, old);
  expect(signatures()).toBe(1);
});

test('one secret serves each of its algorithms, whatever becomes of the given bytes', async () => {
  const secret = randomBytes(64);
  const given = Buffer.from(secret);
  const verify = jwt({ secret: given, algorithms: ['HS256', 'HS512'] });
  given.fill(0);
  const outcome = async (alg, bytes = secret) => {
    const unsigned = new SignJWT({ jti: randomUUID(), exp: now() + 60 });
    return outcomeOf(verify, await unsigned.setProtectedHeader({ alg }).sign(bytes));
  };
  for (const alg of ['HS256', 'HS512', 'HS256']) expect(await outcome(alg)).toBe('passes');
  expect(await outcome('HS384')).toBe('401 The token is not valid');
  expect(await outcome('HS256', given)).toBe('401 The token is not valid');
});

test('a token of another algorithm is refused before any key is fetched', async () => {
  const issuer = Object.assign(await startIssuer(), { isDown: true });
  const verify = jwt({ jwksUri: issuer.jwksUri, algorithms: ['RS256'] });
  expect(await outcomeOf(verify, await key.sign())).toBe('401 The token is not valid');
});

describe.each([
  ['jwt', ({ jwksUri }) => jwt({ jwksUri, issuer: ISSUER, audience: 'shop' })],
  ['oidc', () => oidc({ audience: 'shop' })],
])('with the published keys of %s', (name, verifierFor) => {
  async function start() {
    const move = fakeDate();
    const issuer = await startIssuer();
    const verify = verifierFor(issuer);
    const token = await key.sign();
    await remember(verify, token, issuer);
    return { move, issuer, token, outcome: (used = token) => outcomeOf(verify, used, issuer) };
  }

  test('a token ends when a fetch shows that its key is withdrawn', async () => {
    const { move, issuer, outcome } = await start();
    issuer.keys = [nextKey.jwk];
    move(2);
    expect(await outcome(await nextKey.sign())).toBe('passes');
    move(2);
    expect(await outcome()).toMatch(/^401/);
  });

  test.each([
    ['withdrawn', { keys: [{ ...nextKey.jwk, kid: 'one' }] }, /^401/],
    ['out of reach', { isDown: true }, /^503/],
  ])('a token in constant use ends after ten minutes if its key is %s', async (_, change, end) => {
    const { move, issuer, outcome } = await start();
    Object.assign(issuer, change);
    move(590);
    expect(await outcome()).toBe('passes');
    move(11);
    expect(await outcome()).toMatch(end);
  });

  test('a fetch that finds the same keys forgets nothing', async () => {
    const { move, outcome } = await start();
    move(2);
    expect(await outcome(await nextKey.sign())).toMatch(/^401/);
    const signatures = countSignatures();
    expect([await outcome(), signatures()]).toEqual(['passes', 0]);
  });

  test.runIf(name === 'oidc')('a token holds for its own issuer alone', async () => {
    const { move, issuer, outcome } = await start();
    issuer.name = 'https://new.example';
    move(601);
    expect(await outcome(await key.sign({ iss: issuer.name }))).toBe('passes');
    expect(await outcome()).toMatch(/"iss"/);
  });
});
