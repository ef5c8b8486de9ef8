import { execFile } from 'node:child_process';
import { expect, test } from 'vitest';
import { documentOfOne } from '../support/one-operation.js';

const library = new URL('../../dist/index.js', import.meta.url).href;
const numbers = Array.from({ length: 500 }, (_, n) => n);

/** The numbers that reach stdout from a process whose handler logs them in one turn, and then ends so. */
function loggedBefore(ending) {
  const program = `
    const { createApi } = await import(${JSON.stringify(library)});
    const it = ({ log }) => {
      for (let n = 0; n < ${numbers.length}; n++) log.info({ n }, 'Counting');
      ${ending};
      return 1;
    };
    const api = await createApi({ spec: ${JSON.stringify(documentOfOne())}, handlers: { it } });
    await api.fetch('/it');`;
  return new Promise((resolve) => {
    execFile(process.execPath, ['--input-type=module', '--eval', program], (_, stdout) => {
      const lines = stdout.trimEnd().split('\n');
      resolve(lines.flatMap((line) => JSON.parse(line).n ?? []));
    });
  });
}

test('the lines of one turn are written whole and in order', async () => {
  expect(await loggedBefore('')).toEqual(numbers);
});

// The first line is already on its way in the background, so it has no fixed position.
test.for([
  ['an exit', 'process.exit()'],
  ['a crash', "process.nextTick(() => { throw new Error('Crash'); })"],
])('no later line is lost to %s in the same turn', async ([, ending]) => {
  expect((await loggedBefore(ending)).filter((n) => n > 0)).toEqual(numbers.slice(1));
});
