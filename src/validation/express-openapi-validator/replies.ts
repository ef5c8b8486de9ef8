import { date } from 'express-openapi-validator/dist/framework/base.serdes.js';
import type { ResponseValidator } from 'express-openapi-validator/dist/middlewares/openapi.response.validator.js';
import { fromJson } from '../../core/json/index.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { itemSchemaOf, propertySchemaOf } from '../../core/model/schema/members.js';
import { dayOf } from '../../core/time/days.js';
import { isDate } from '../../core/values.js';
import type { ReplyCheck, ReplyDeclaration } from '../../reply/engine.js';
import { uncheckedJson } from '../../reply/unchecked-json.js';
import { Invalid, type Schemas } from '../../schema/index.js';
import { contentsOrStandIn, Unwritable } from '../../schema/json-value/unwritable.js';
import { withinMaxLength } from './cost.js';
import { operationIn } from './document.js';
import { isRefusal, issuesOf } from './issues.js';

type Serializers = Readonly<Record<string, { serialize?: (value: unknown) => string } | undefined>>;

interface Library {
  readonly validator: ResponseValidator;
  readonly document: object;
  readonly serializers: Serializers;
  readonly onError: ((error: unknown, body: unknown, req: unknown) => void) | undefined;
}

const JSON_TYPE = 'application/json';

/** Has the library check JSON replies. It writes to what it checks, so it gets a copy. */
export function libraryReplies(
  { validator, document, serializers, onError }: Library,
  schemas: Schemas,
): (declaration: ReplyDeclaration) => ReplyCheck {
  let count = 0;
  return ({ operation, statusKey, media, schema, concealment }) => {
    const responses = Object.entries(operationIn(document, operation).responses ?? {});
    const [, response] =
      responses.find(([key]) => key.toUpperCase() === statusKey.toUpperCase()) ?? [];
    const content = {
      [JSON_TYPE]: { schema: response?.content?.[media.declaredAs]?.schema ?? {} },
    };
    const validators = validator._getOrBuildValidator(
      { method: 'GET', headers: {}, openapi: { expressRoute: String(count++) } } as never,
      { 200: { description: '', content } },
    );
    const conceal = schemas.conceal(schema, concealment);
    return (value, { req }) => {
      // The library takes null for a missing body, whatever the schema says.
      if (value === null) return schemas.forReply(schema, concealment)(value);
      const plain = serialized(value, schema, serializers);
      const body = fromJson(uncheckedJson(conceal ? conceal(plain) : plain)) as object;
      // The library fills in defaults, and that of a `writeOnly` property is a secret too.
      const sent = () => (conceal ? conceal(body) : body);
      try {
        withinMaxLength(schema, body, () =>
          validator._validate({
            validators,
            body,
            statusCode: 200,
            path: '',
            accepts: [JSON_TYPE],
          }),
        );
      } catch (error) {
        if (!isRefusal(error, 500)) throw error;
        if (!onError) return new Invalid(issuesOf(error, 'body', '/response'), sent());
        onError(error, body, req);
      }
      return sent();
    };
  };
}

/** Applies `serDes` while the handler's own objects, which a copy would flatten, are at hand. */
function serialized(value: unknown, schema: Schema | undefined, serializers: Serializers): unknown {
  if (typeof value !== 'object' || value === null || !schema) return value;
  const format = possiblePartsOf(schema).find((part) => part.format)?.format;
  const serialize = format && Object.hasOwn(serializers, format) && serializers[format]?.serialize;
  // East of Greenwich, the library's own would turn a local midnight into the day before.
  const day = serialize === date.serializer.serialize && isDate(value) && dayOf(value);
  if (serialize) return day || serialize(value);
  const own: unknown = (value as { toJSON?(): unknown }).toJSON?.() ?? value;
  if (typeof own !== 'object' || own === null) return own;
  const plain = contentsOrStandIn(own) as object;
  if (plain instanceof Unwritable) return plain;
  if (Array.isArray(plain)) {
    return plain.map((item, index) => serialized(item, itemSchemaOf(schema, index), serializers));
  }
  return Object.fromEntries(
    Object.entries(plain).map(([name, member]) => [
      name,
      typeof member === 'object'
        ? serialized(member, propertySchemaOf(schema, name), serializers)
        : member,
    ]),
  );
}
