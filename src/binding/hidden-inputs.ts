import type { Context } from '../core/http/context.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Operation } from '../core/model/operation.js';
import { possiblePartsOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { isReadOnly } from '../core/model/schema/members.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import { quote } from '../core/settings/suggest.js';
import { aliasOf } from '../request/extensions.js';
import type { InputSource, RequestSettings } from '../request/options.js';
import { wholeQuerySchema } from '../request/parameters/querystring.js';
import { aliasedName } from '../schema/aliases.js';

export type InputSettings = Pick<RequestSettings, 'inputOrder' | 'derive'>;

/** A name in `context.input`, and what declares it. */
interface Input {
  readonly name: string;
  readonly kind: string;
  readonly where: SourceLocation;
}

// A record, so that the compiler asks for each name that the context gains. It also inherits
// `toString` and its kin, as the context does.
const CONTEXT_NAMES: Record<keyof Context, true> = {
  operationId: true,
  params: true,
  query: true,
  headers: true,
  cookies: true,
  body: true,
  files: true,
  principal: true,
  input: true,
  raw: true,
  issues: true,
  requestId: true,
  log: true,
  signal: true,
  req: true,
  res: true,
};

/** Warns of each input that a flat handler argument lacks, because the context has its name. */
export function warnOfHiddenInputs({ document, faults }: Runtime, settings: InputSettings): void {
  const warn = ({ name, kind, where }: Input, remedy: string) => {
    if (!(name in CONTEXT_NAMES)) return;
    const message =
      `under handlerArgument "flat", the context's own ${quote(name)} hides the ${kind} of that name. ` +
      `Read it as input.${name}, or ${remedy}.`;
    faults.warn('shadowed_input', message, where);
  };
  for (const operation of document.operations) {
    for (const input of settings.inputOrder.flatMap((source) => inputsOf(operation, source))) {
      warn(input, 'give it another name with x-alias');
    }
  }
  for (const name of settings.derive.keys()) {
    warn({ name, kind: 'derived value', where: OPTIONS.at('derive').at(name) }, 'rename it');
  }
}

function inputsOf({ parameters, requestBody }: Operation, source: InputSource): Input[] {
  if (source === 'body') {
    return (requestBody?.content ?? []).flatMap(({ schema = {}, where }) =>
      propertiesOf(schema, 'body property', where),
    );
  }
  return parameters
    .filter((parameter) => (parameter.in === 'querystring' ? 'query' : parameter.in) === source)
    .flatMap((parameter) => {
      const { name, where } = parameter;
      const kind = `${source} parameter`;
      const form = wholeQuerySchema(parameter);
      return form
        ? propertiesOf(form, kind, where)
        : { name: aliasOf(parameter) ?? name, kind, where };
    });
}

function propertiesOf(schema: Schema, kind: string, fallback: SourceLocation): Input[] {
  const parts = possiblePartsOf(schema);
  return parts.flatMap(({ properties = [], where }) =>
    [...properties]
      .filter(([, property]) => !isReadOnly(property))
      .map(([name]) => ({
        name: aliasedName(name, parts),
        kind,
        where: where?.at('properties').at(name) ?? fallback,
      })),
  );
}
