import type { Node, ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';
import { listOf } from '../resolution/composed.js';
import { assemble, implied } from './nodes.js';

/** `servers`, from `schemes`, `host` and `basePath`. `isOverridden` is by the basePath option. */
export function convertServers(root: ObjectNode, reader: Reader, isOverridden: boolean): Node {
  const home = root.at('basePath');
  let path = (reader.name(root.get('basePath')) ?? '').trim();
  if (/[{}?#]|:\/\//.test(path)) {
    const message =
      'basePath must be a plain path such as "/v1". Mend it, or set the basePath option.';
    if (!isOverridden) reader.error(message, home);
    path = '';
  }
  path = path.replace(/^\/*/, '/');

  const written = reader.name(root.get('host'))?.trim() ?? '';
  const host = written.replace(/^.*?\/\/|[/?#].*/gs, '');
  if (host !== written) {
    const message = 'host should be a name and a port alone. A path belongs in basePath.';
    reader.flaw(message, root.at('host'));
  }
  const lenient = reader.lenient();
  const schemes =
    lenient.list(root.get('schemes'))?.flatMap((one) => lenient.name(one) ?? []) ?? [];
  const prefixes = schemes.filter((one) => /^\w+$/.test(one)).map((scheme) => `${scheme}:`);
  const origins = host
    ? (prefixes.length > 0 ? prefixes : ['']).map((one) => `${one}//${host}`)
    : [''];
  return listOf(
    origins.map((origin) => assemble(home, { url: implied(origin + path, home) })),
    home,
  );
}
