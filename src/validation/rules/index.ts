import type { Rule } from '../../core/http/rule.js';
import type { Runtime } from '../../core/http/runtime.js';
import type { StageBuilder } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import type { ModeOf } from '../../core/model/validation-mode.js';
import { readSetting } from '../../core/settings/read.js';
import { OPTIONS, type SourceLocation } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { Schemas } from '../../schema/index.js';
import { inputChecksOf, type RuleSetup } from './input-checks.js';
import { JsonSchemas } from './json-schemas.js';
import { type RuleSettings, ruleType } from './options.js';
import { andThen, issuesFrom } from './outcome.js';
import { type CheckGroup, rulesStage } from './stage.js';
import { isStandardSchema } from './standard-schema.js';

export function createRules(
  runtime: Runtime,
  settings: RuleSettings,
  schemas: Schemas,
  modeOf: ModeOf,
  decoratedRules: (operation: Operation) => readonly Rule[],
): StageBuilder {
  const { document, faults } = runtime;
  const jsonSchemas = new JsonSchemas(document, schemas);
  checkOperationIds(runtime, settings);

  return (operation) => {
    const rules = [...(settings.rules.get(operation.id) ?? [])];
    for (const rule of decoratedRules(operation)) {
      const name = `@rule on ${quote(operation.id)}`;
      const { where } = operation;
      const sound = readSetting(ruleType, rule, {
        faults,
        code: 'invalid_controller',
        where,
        name,
      });
      if (sound) rules.push(sound);
    }
    if (rules.length === 0) return undefined;

    const mode = modeOf(operation);
    const setup = { jsonSchemas, faults, bigIntegers: mode.bigIntegers === 'bigint' };
    const where = OPTIONS.at('rules').at(operation.id);
    const groups = rules.map((rule, index) => checksOf(rule, where.at(index), setup));
    return rulesStage(groups, mode.requests === 'collect');
  };
}

function checksOf(rule: Rule, where: SourceLocation, setup: RuleSetup): CheckGroup {
  if (typeof rule !== 'function') return inputChecksOf(rule, where, setup);
  if (isStandardSchema(rule)) {
    const message = 'a schema is not a rule by itself. Name its input: { body: schema }.';
    setup.faults.error('invalid_option', message, where);
  }
  return [(context) => andThen(rule(context), issuesFrom)];
}

function checkOperationIds({ document, faults }: Runtime, { rules }: RuleSettings): void {
  if (rules.size === 0) return;
  const ids = new Set(document.operations.map(({ id }) => id));
  for (const id of rules.keys()) {
    if (ids.has(id)) continue;
    const message = `rules has an entry for ${quote(id)}, which is no operation.${didYouMean(id, ids)}`;
    faults.error('unknown_operation', message, OPTIONS.at('rules').at(id));
  }
}
