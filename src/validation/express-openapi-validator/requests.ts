import type { RequestValidator } from 'express-openapi-validator/dist/middlewares/openapi.request.validator.js';
import type { Issue } from '../../core/http/http-error.js';
import type { Media, Operation } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { Invalid } from '../../schema/index.js';
import { withinMaxLength } from './cost.js';
import { type LibraryOperation, operationIn } from './document.js';
import { isRefusal, issuesOf } from './issues.js';

type Location = Exclude<Issue['in'], 'body'>;

const JSON_TYPE = 'application/json';

/**
 * Has the library check inputs that specwire has parsed. It gets a stand-in for the request, so
 * Express 5's read-only `req.query` is never in its way, and no header that a client chose becomes
 * a key of its unbounded cache.
 */
export class LibraryRequests {
  readonly #keys = new Map<object, number>();

  constructor(
    private readonly validator: RequestValidator,
    private readonly document: object,
  ) {}

  /** The check for a schema, if it is that of the operation's body or of its parameters. */
  checkOf(operation: Operation, location: Issue['in'], schema: Schema) {
    if (location === 'body') {
      const media = operation.requestBody?.content.find((one) => one.schema === schema);
      return media && ((value: unknown) => this.#checkBody(operation, media, value));
    }
    const isOwn = operation.parameters.some(
      (one) => one.in === location && one.schema === schema.properties?.get(one.name),
    );
    if (!isOwn) return undefined;
    return (value: unknown) =>
      this.#checkParameters(operation, location, value as JsonObject, schema);
  }

  #checkParameters(
    operation: Operation,
    location: Location,
    given: JsonObject,
    schema: Schema = {},
  ): unknown {
    const declared = operation.parameters.filter((parameter) => parameter.in === location);
    // Its Ajv would take an inherited `toString` or `constructor` for a parameter of that name.
    const values: JsonObject = Object.assign(Object.create(null), given);
    const raw = operationIn(this.document, operation).parameters;
    const parameters = declared.map(({ name, required }) => ({
      name,
      // Path values are the one kind that the library neither copies nor takes apart at brackets.
      in: 'path',
      required,
      // As `content` that is not JSON, a value is left as it is, and not parsed a second time.
      content: { 'text/plain': { schema: schemaOf(raw, name, location) } },
    }));
    const key = `${this.#keyOf(operation)}${location}`;
    const failure = this.#run(key, { parameters }, { params: values }, schema, values);
    const checked = { ...values };
    // Its coercion makes 0 or '' of a null that only a later branch of a union allows.
    for (const name in given) if (given[name] === null) setOwn(checked, name, null);
    return failure ? new Invalid(issuesOf(failure, location, '/params'), checked) : checked;
  }

  #checkBody(operation: Operation, media: Media, body: unknown): unknown {
    const content = operationIn(this.document, operation).requestBody?.content;
    const schema = content?.[media.declaredAs]?.schema ?? {};
    // The library reads a discriminator without a look at what it reads it from.
    const isDiscriminated = '_discriminator' in Object(schema);
    const failure = this.#run(
      String(this.#keyOf(media)),
      { requestBody: { content: { [JSON_TYPE]: { schema } } } },
      { headers: { 'content-type': JSON_TYPE }, body: isDiscriminated ? (body ?? {}) : body },
      media.schema ?? {},
      body,
    );
    if (!failure) return body;
    return new Invalid(issuesOf(failure, 'body', isDiscriminated ? '' : '/body'), body);
  }

  /** The library compiles a check when it first runs it. */
  compile(operation: Operation): void {
    for (const { in: location } of operation.parameters) {
      if (location !== 'querystring') this.#checkParameters(operation, location, {});
    }
    for (const media of operation.requestBody?.content ?? []) this.#checkBody(operation, media, {});
  }

  #run(key: string, operation: object, inputs: object, described: Schema, value: unknown) {
    const schema = { ...operation, security: [], 'x-eov-allow-unknown-query-parameters': true };
    const req = {
      ...{ method: 'POST', path: '/', originalUrl: '/', params: {}, query: {}, headers: {} },
      ...inputs,
      openapi: { expressRoute: key, pathParams: {}, schema },
    };
    try {
      withinMaxLength(described, value, () =>
        this.validator.validate(req as never, undefined as never, () => {}),
      );
      return undefined;
    } catch (error) {
      if (isRefusal(error, 400)) return error;
      throw error;
    }
  }

  #keyOf(owner: object): number {
    if (!this.#keys.has(owner)) this.#keys.set(owner, this.#keys.size);
    return this.#keys.get(owner) as number;
  }
}

function schemaOf(parameters: LibraryOperation['parameters'], name: string, location: Location) {
  const found = parameters.find(
    (one) =>
      one.in === location && (location === 'header' ? one.name.toLowerCase() : one.name) === name,
  );
  return found?.schema ?? Object.values(found?.content ?? {})[0]?.schema ?? {};
}
