// The source of one schema's `write(value, at, depth)`, which gives the offset after the value, or -1.
// Nothing from the document enters it but numbers, and names as `JSON.stringify` quotes them.
import type { SchemaType } from '../../core/model/schema/index.js';
import type { EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { COLON, COMMA, FULL } from './output.js';
import type { Handling, WriterPlan } from './plan.js';

/** Past this a value may be circular, which is for the general path to say. */
const DEEPEST = 64;

const LONGEST_INLINED_NAME = 40;

const codeOf = (character: string) => character.charCodeAt(0);

/** `below` is filled with what the source's `writerOf(index)` must stand for. */
export function sourceOf(plan: WriterPlan, below: (EffectiveSchema | 'free')[]): string {
  const callFor = (effective: EffectiveSchema | 'free') => {
    const index = below.push(effective) - 1;
    return `at = (write${index} ??= writerOf(${index}))(member, at, depth + 1);
      if (at < 0) return -1;`;
  };
  const structures = `${plan.writesLists ? lists(plan, callFor) : ''}
    if (Array.isArray(value)) return -1;
    ${plan.writesObjects ? objects(plan, callFor) : ''}`;
  return `${below.map((_, index) => `let write${index};`).join('')}
    return function write(value, at, depth) {
      ${scalars(plan)}
      if (value.toJSON !== undefined) {
        ${dates(plan)}
      }
      if (depth > ${DEEPEST}) return -1;
      ${structures}
      return -1;
    };`;
}

function scalars(plan: WriterPlan): string {
  const passes = (type: SchemaType, test = 'true') => {
    if (!plan.admits(type)) return 'false';
    return plan.checksOnlyType ? test : 'fits(value)';
  };
  const isText = { never: 'true', withBrace: "!value.includes('{')", always: 'false' }[
    plan.mayHoldJson
  ];
  const number = passes('integer', plan.admits('number') ? 'true' : 'Number.isInteger(value)');
  return `if (typeof value === 'string') {
      return ${isText} && ${passes('string')} ? putText(value, at) : -1;
    }
    if (typeof value === 'number') {
      return Number.isFinite(value) && ${number} ? putNumber(value, at) : -1;
    }
    if (typeof value === 'boolean') {
      return ${passes('boolean')} ? putAsItIs(value ? 'true' : 'false', at) : -1;
    }
    if (value === null) return ${passes('null')} ? putAsItIs('null', at) : -1;
    if (typeof value !== 'object') return -1;`;
}

function dates({ effective, takesAnyDate, mayHoldJson }: WriterPlan): string {
  if (effective.features & Feature.date || mayHoldJson === 'always') return 'return -1;';
  const put = takesAnyDate ? 'putDate(timeOf(value), at)' : 'write(value.toJSON(), at, depth)';
  return `return isPlainDate(value) ? ${put} : -1;`;
}

type CallFor = (effective: EffectiveSchema | 'free') => string;

function lists({ effective, handlingOfItems: handling }: WriterPlan, callFor: CallFor): string {
  if (handling === 'declined' || handling === 'dropped') return '';
  const least = Math.max(0, ...effective.parts.map(({ minItems = 0 }) => Number(minItems)));
  const most = Math.min(...effective.parts.map(({ maxItems = Infinity }) => Number(maxItems)));
  return `if (Array.isArray(value)) {
      const { length } = value;
      if (length < ${least} || length > ${most}) return -1;
      units[at++] = ${codeOf('[')};
      for (let index = 0; index < length; index++) {
        if (at > ${FULL}) at = flush(at);
        if (index > 0) units[at++] = ${COMMA};
        const member = value[index];
        ${callFor(handling)}
      }
      units[at] = ${codeOf(']')};
      return at + 1;
    }`;
}

function objects(plan: WriterPlan, callFor: CallFor): string {
  const { names, required } = plan.effective.members;
  const handle = (handling: Handling, name?: string) => {
    if (handling === 'declined') return 'return -1;';
    // What cannot be made plain fails a reply, even where it is dropped.
    if (handling === 'dropped')
      return "if (typeof member === 'object') toJsonValue(member); continue;";
    return `if (!isFirst) units[at++] = ${COMMA};
      isFirst = false;
      ${putName(name)}
      ${callFor(handling)}
      ${name !== undefined && required.includes(name) ? 'missing--;' : ''}
      continue;`;
  };
  const cases = Array.from(
    names,
    (name) => `case ${JSON.stringify(name)}: ${handle(plan.handlingOfProperty(name), name)}`,
  );
  return `if (Object.getPrototypeOf(value) !== Object.prototype) return -1;
    let missing = ${required.length}, isFirst = true;
    units[at++] = ${codeOf('{')};
    for (const name in value) {
      if (!Object.prototype.hasOwnProperty.call(value, name)) return -1;
      const member = value[name];
      if (member === undefined) continue;
      if (at > ${FULL}) at = flush(at);
      switch (name) {
        ${cases.join('\n')}
        default: ${handle(plan.handlingOfOthers)}
      }
    }
    units[at] = ${codeOf('}')};
    if (missing === 0) return at + 1;`;
}

function putName(name: string | undefined): string {
  if (name === undefined || name.length > LONGEST_INLINED_NAME) {
    return `at = putText(name, at); units[at++] = ${COLON};`;
  }
  // Two code units at a time.
  const text = `${JSON.stringify(name)}:`;
  const padded = Buffer.from(`${text} `, 'utf16le');
  let source = '';
  for (let offset = 0; offset < text.length * 2; offset += 4) {
    source += `pairs.setInt32((at << 1) + ${offset}, ${padded.readInt32LE(offset)}, true);`;
  }
  return `${source} at += ${text.length};`;
}
