import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serveOne } from '../support/one-operation.js';

const records = ['{"a":1}', '{"a":"é📚"}', '{}', `{"a":"${'x'.repeat(40)}"}`];
const events = (end) => records.map((record) => `data: ${record}${end}${end}`).join('');

test.each([
  ['application/jsonl', `${records.join('\n')}\n\n{}`],
  ['application/json-seq', records.map((record) => `\x1e${record}\n`).join('')],
  ['text/event-stream', events('\n')],
  ['text/event-stream', events('\r\n')],
  ['text/event-stream', events('\r')],
])('%s has the same records wherever its bytes are cut (%#)', async (type, text) => {
  const bytes = Buffer.from(text);
  let cuts = [];
  const content = { [type]: { schema: { type: 'object' } } };
  const { get } = await serveOne(
    () => Readable.from([0, ...cuts].map((start, index) => bytes.subarray(start, cuts[index]))),
    { responses: { 200: { description: 'Records', content } } },
  );
  const whole = (await get('/it')).text;
  for (const record of records) expect(whole).toContain(record);
  const everywhere = [...bytes.keys()].slice(1);
  await fc.assert(
    fc.asyncProperty(fc.subarray(everywhere), async (chosen) => {
      cuts = chosen;
      expect((await get('/it')).text).toBe(whole);
    }),
    { numRuns: 30, examples: [[everywhere]] },
  );
});

test.each([{}, { schema: { type: 'object' } }])(
  'records may be given as an ArrayBuffer or any view of one (%j)',
  async (media) => {
    const { buffer } = new TextEncoder().encode('{"a":1}\n');
    const bodies = [buffer, new Uint16Array(buffer), new DataView(buffer)];
    const responses = { 200: { description: 'Records', content: { 'application/jsonl': media } } };
    for (const body of bodies) {
      const { get } = await serveOne(() => body, { responses });
      expect(await get('/it')).toMatchObject({ status: 200, text: '{"a":1}\n' });
    }
  },
);
