import type { Server } from 'node:net';
import type { Exchange } from '../core/http/exchange.js';
import type { Rule } from '../core/http/rule.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Next, Stage } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import type { Schema } from '../core/model/schema/index.js';
import { quote } from '../core/settings/suggest.js';
import { lazy, messageOf } from '../core/values.js';
import { schemasOfOperation } from '../reply/body-schemas.js';
import { withEnvelopes } from '../reply/envelope/document.js';
import { FormattedErrors } from '../reply/formatted-errors.js';
import { Replies } from '../reply/index.js';
import { negotiate } from '../reply/negotiation/index.js';
import { createRequestValidation } from '../request/index.js';
import { createSchemas, findFeatures, type Tasks } from '../schema/index.js';
import { chooseEngine } from './choose-engine.js';
import { coercingValidator } from './coerce.js';
import { explaining } from './explain/index.js';
import type { ValidationSettings } from './options.js';
import { warnOfPatchDefaults } from './patch-defaults.js';
import { createRules } from './rules/index.js';
import { describeSpore, type SporeDescription } from './spore.js';
import { warnOfUnenforced } from './unenforced/index.js';
import { WarmUp } from './warm-up.js';

/** What an operation's plan for requests, or for replies, keeps on the heap. */
const BYTES_PER_PLAN = 11_000;

export type Validation = Awaited<ReturnType<typeof createValidation>>;

/** Everything that holds requests and replies to the document. */
export async function createValidation(
  runtime: Runtime,
  settings: ValidationSettings,
  decoratedRules: (operation: Operation) => readonly Rule[],
) {
  const { document } = runtime;
  const schemas = createSchemas(runtime, settings);
  const engine = await chooseEngine(runtime, settings, schemas);
  // Reading a mode reports the faults of `x-validation`, which must not wait for a request.
  for (const operation of document.operations) engine.modeOf(operation);
  const requests = createRequestValidation(runtime, settings, engine.requests, engine.modeOf);
  warnOfUnenforced(runtime, settings, (operation) => requests.setupFor(operation)());
  warnOfPatchDefaults(runtime, engine.modeOf);
  const replies = new Map<Operation, Replies>();

  function repliesOf(operation: Operation): Replies {
    let found = replies.get(operation);
    if (!found) {
      found = new Replies(operation, schemas, engine, settings.envelope);
      replies.set(operation, found);
    }
    return found;
  }

  /** Every operation's plans first, then their validators from the top down. */
  function* tasksAhead(): Tasks {
    // That library compiles a whole operation in one go, which no slice has room for.
    if (settings.validation.engine !== 'compiled') return;
    // The request that needs it will meet the same error, and report it.
    const onError = (err: unknown) => runtime.logger.debug({ err }, 'A schema does not compile');
    for (const operation of document.operations) {
      const allOf = [
        ...schemasOfOperation(operation),
        ...operation.parameters.map(({ schema }) => schema),
      ];
      for (const _ of findFeatures({ allOf })) yield 0;
      for (const plan of [
        () => requests.compile(operation),
        () => repliesOf(operation).compile(),
      ]) {
        try {
          schemas.backlog.collect(plan);
        } catch (error) {
          onError(error);
        }
        yield BYTES_PER_PLAN;
      }
    }
    yield* schemas.backlog.tasks(onError);
  }

  const warmUp = new WarmUp(runtime, tasksAhead());
  // A mounted API learns of its server only from a request.
  const warmUpBehind = ({ req }: Exchange) =>
    warmUp.start((req.socket as { server?: Server } | undefined)?.server);

  return {
    schemas,
    negotiate,
    parseAndValidate(operation: Operation): Stage {
      const stage = requests.stage(operation, warmUpBehind);
      return settings.explain ? explaining(operation, requests.setupFor(operation), stage) : stage;
    },
    rules: createRules(runtime, settings, schemas, engine.modeOf, decoratedRules),
    formattedErrors: new FormattedErrors(schemas, engine.modeOf),
    routeHints: requests.routeHints,
    modeOf: engine.modeOf,
    checkReply(operation: Operation): Next {
      let own: Replies | undefined;
      return (exchange: Exchange) => {
        own ??= repliesOf(operation);
        return own.check(exchange);
      };
    },
    /** Compiles what would wait for a first request, and reports each failure as a fault. */
    compileAll(): void {
      for (const operation of document.operations) {
        try {
          requests.compile(operation);
          engine.compile?.(operation);
          repliesOf(operation).compile();
        } catch (error) {
          const message = `a schema of operation ${quote(operation.id)} does not compile: ${messageOf(error)}`;
          runtime.faults.error('invalid_schema', message, operation.where);
        }
      }
    },
    servedDocument: lazy(() =>
      settings.envelope ? withEnvelopes(document.bundle()) : document.bundle(),
    ),
    fits: (schema: Schema, value: unknown) => schemas.fits(schema, value, 'reply'),
    validate: coercingValidator(
      schemas,
      document.schemas,
      settings.validation.bigIntegers === 'bigint',
    ),
    /** Gives the body as the client should get it, or throws. */
    validateResponse: (operation: Operation, body: unknown, status: number): unknown =>
      repliesOf(operation).checkValue(body, status, { log: runtime.logger }),
    describe(format: 'spore'): SporeDescription {
      if (format !== 'spore')
        throw new TypeError('The only format to describe an API in is "spore"');
      return describeSpore(runtime);
    },
  };
}
