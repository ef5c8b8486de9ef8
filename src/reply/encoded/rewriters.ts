import { toJson } from '../../core/json/index.js';
import { structureIn } from '../../core/json/text.js';
import { essenceOf } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { describesOnlyStructure } from '../../core/model/schema/implied-types.js';
import { describesBody } from '../body-schemas.js';
import type { Concealer, Filter, ReplyEnforcer } from '../enforcer.js';
import type { CurrentRequest } from '../engine.js';
import type { Rewrite } from './bytes.js';
import { concealForm, FORM } from './form.js';

type RewriterFor = (contentType: string, request: CurrentRequest) => Rewrite | undefined;

/**
 * Reads what a handler has encoded under a type other than JSON, as far as that is JSON after all,
 * or a form. None if there is nothing to check or drop.
 */
export function createRewriters(
  media: Media,
  statusKey: string,
  enforcer: ReplyEnforcer,
  fallback: Concealer | undefined,
): RewriterFor | undefined {
  const { schema = {} } = media;
  const conceal = media.schema && describesBody(media) ? enforcer.concealerFor(schema) : fallback;
  const isChecked = enforcer.mode.responses !== 'off' && describesOnlyStructure(schema);
  if (!conceal && !isChecked) return undefined;
  let filter: Filter | undefined;
  return (contentType, request) => {
    const type = essenceOf(contentType);
    if (type === FORM) return conceal && ((text) => concealForm(text, conceal));
    // ASP.NET declares each JSON schema under text/plain too.
    if (!isChecked || type !== 'text/plain') return conceal;
    return (text) => {
      const value = structureIn(text);
      if (value === undefined) return conceal ? conceal(text) : text;
      filter ??= enforcer.filterFor(schema, { statusKey, media }) as Filter;
      const sent = filter(value, request);
      return sent === value ? text : toJson(sent);
    };
  };
}
