import { expect, test } from 'vitest';
import { accepting, objectOf, ref } from './harness.js';

const model = (properties) => objectOf(properties, { required: Object.keys(properties) });
const [text, count] = [{ type: 'string' }, { type: 'integer' }];

const schemas = {
  BlackCat: model({ kind: { const: 'cat' }, color: { const: 'black' }, lives: count }),
  WhiteCat: model({ kind: { const: 'cat' }, color: { const: 'white' }, name: text }),
  BigDog: model({ kind: { const: 'dog' }, size: { const: 'big' }, weight: count }),
  SmallDog: model({ kind: { const: 'dog' }, size: { const: 'small' }, bag: text }),
  Lizard: model({ kind: { enum: ['lizard', 'gecko'] }, a: count, b: count, c: count }),
};

function unionBy(propertyName, branches) {
  const mapping = Object.entries(branches).map(([tag, name]) => [tag, ref(name).$ref]);
  return {
    oneOf: Object.values(branches).map(ref),
    discriminator: { propertyName, mapping: Object.fromEntries(mapping) },
  };
}

const cat = unionBy('color', { black: 'BlackCat', white: 'WhiteCat' });
const dog = unionBy('size', { big: 'BigDog', small: 'SmallDog' });
const oneOf = [cat, dog, ref('Lizard')];

test.each([
  [
    'as pydantic writes it',
    { oneOf, discriminator: { propertyName: 'kind', mapping: { cat, dog } } },
  ],
  ['with no discriminator', { oneOf: [{ anyOf: cat.oneOf }, { anyOf: dog.oneOf }, ref('Lizard')] }],
])('a union of unions, %s, gives the errors of the branch that was meant', async (_, schema) => {
  const send = await accepting(schema, { schemas });
  const causesOf = async (value) => (await send(value)).causes;
  expect(await causesOf({ kind: 'dog', size: 'big', weight: 40 })).toEqual([]);
  expect(await causesOf({ kind: 'dog', size: 'big', weight: 'x' })).toEqual(['/weight type']);
  expect(await causesOf({ kind: 'cat', color: 'white' })).toEqual(['/name required']);
  expect(await causesOf({ kind: 'gecko' })).toEqual(['/a required', '/b required', '/c required']);
});
