import type { Server } from 'node:http';
import type { Express, Request, RequestHandler } from 'express';
import type { ApiEvents } from './observability/event-types.js';
import type { CacheControl } from './policies/cache/index.js';
import type { LimitsControl } from './policies/limits/reset.js';
import type { ValidateOptions, ValidationResult } from './schema/component.js';
import type { Fetch } from './server/fetch-call.js';
import type { ListenOptions } from './server/lifecycle.js';
import type { SporeDescription } from './validation/spore.js';

/**
 * What `createApi` gives: an API that is ready to listen, to be mounted, or to be called.
 *
 * @example
 * const api: Api = await createApi({ spec: 'openapi.yaml', handlers });
 */
export interface Api {
  /**
   * An Express application. Routes added to it get the paths that the document does not have.
   *
   * @example
   * api.app.get('/robots.txt', (_req, res) => res.send('User-agent: *'));
   */
  readonly app: Express;
  /**
   * The API for someone else's Express 4 or 5 app. It calls `next()` for paths that it lacks.
   *
   * @example
   * app.use('/shop', api.middleware);
   */
  readonly middleware: RequestHandler;
  /**
   * Clears cached replies by hand.
   *
   * @example
   * await api.cache.invalidate('book:7');
   */
  readonly cache: CacheControl;
  /**
   * Clears a client's rate limits and quotas by hand.
   *
   * @example
   * await api.limits.reset({ operationId: 'login', ip: '192.0.2.1' });
   */
  readonly limits: LimitsControl;
  /**
   * Lifecycle and request events.
   *
   * @example
   * api.events.on('closed', () => console.log('Bye'));
   */
  readonly events: ApiEvents;
  /**
   * Answers a request with no socket, for a test or for a host such as Next.js, Bun or Deno. It
   * takes a path as well as a URL, and follows no redirect.
   *
   * @example
   * const book = await (await api.fetch('/books/7')).json();
   */
  readonly fetch: Fetch;
  /**
   * Starts a server, and resolves when it accepts connections.
   *
   * @example
   * const server = await api.listen({ port: 3030 });
   */
  listen(options?: ListenOptions | number): Promise<Server>;
  /**
   * Lets requests in flight finish, then releases everything that the API has opened.
   *
   * @example
   * process.once('SIGTERM', () => api.close());
   */
  close(): Promise<void>;
  /**
   * Middleware that authenticates and validates for a route that stays hand-written.
   *
   * @example
   * app.post('/books', api.validateRequest(), (req, res) => res.json(save(req.body)));
   */
  validateRequest(): RequestHandler;
  /**
   * Gives the body as it should be sent for this request and status (200 by default), or throws
   * if it breaks the document.
   *
   * @example
   * res.json(api.validateResponse(book, req, 200));
   */
  validateResponse(body: unknown, req: Request, status?: number): unknown;
  /**
   * Checks any value against a schema in `components.schemas`.
   *
   * @example
   * const result = api.validate('Book', JSON.parse(line));
   */
  validate(name: string, value: unknown, options?: ValidateOptions): ValidationResult;
  /**
   * The API in another description language.
   *
   * @example
   * writeFileSync('spore.json', JSON.stringify(api.describe('spore')));
   */
  describe(format: 'spore'): SporeDescription;
}
