import type { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { ActionError, attempt } from './action-error.js';
import type { OverlaidFile } from './file-pointer.js';
import { Merge, pathOf, type Update } from './merge.js';
import { Origin } from './origin.js';
import type { OverlaidDocument } from './overlaid-document.js';
import { OverlayNode } from './overlay-node.js';
import type { Action, Overlay } from './read.js';
import { formOf, rebase } from './rebase.js';
import { descendantsOf, type Query } from './select.js';

export { readOverlay } from './read.js';

/** Carries out the actions in order, each on the result of those before it. */
export function applyActions(
  overlays: readonly Overlay[],
  document: OverlaidDocument,
  faults: Faults,
): void {
  const files = overlays.map((overlay) => fileFor(overlay, document, faults));
  for (const [index, { actions }] of overlays.entries()) {
    const file = files[index] ?? document.root;
    for (const action of actions) {
      document.startAction();
      const root = OverlayNode.root(
        document,
        file === document.root ? 'other files' : 'none',
        file,
      );
      attempt(action.where, faults, () => applyAction(action, root, file, faults));
    }
  }
}

/** The root, unless `extends` names another of the document's files. It often names a far original. */
function fileFor(
  { extends: url, actions: [first] }: Overlay,
  document: OverlaidDocument,
  faults: Faults,
) {
  if (!first || url === undefined || url === document.root.url) return document.root;
  attempt(first.where, faults, () => {
    for (const _ of descendantsOf([OverlayNode.root(document, 'other files')]))
      if (document.opened(url)) break;
  });
  const file = document.opened(url);
  if (file) document.changedInPlace.add(file);
  return file ?? document.root;
}

function applyAction(action: Action, root: OverlayNode, file: OverlaidFile, faults: Faults): void {
  const { target, where } = action;
  const { nodes, miss } = target.select(root);
  const [first] = nodes;
  if (!first) {
    const message = `the target ${quote(target.text)} matches nothing.${miss}`;
    faults.warn('unmatched_target', message, target.where);
    return;
  }
  if (action.does === 'remove') {
    if (!first.parent) throw new ActionError('the whole document cannot be removed.', target.where);
    OverlayNode.removeAll(nodes);
    return;
  }
  const odd = nodes.find(({ value }) => formOf(value) !== formOf(first.value));
  if (odd) {
    const [one, other] = [first, odd].map((node) => `${pathOf(node)} is ${formOf(node.value)}`);
    const message = `the target must select values of one form, but ${one} and ${other}.`;
    throw new ActionError(message, target.where);
  }
  const update =
    action.does === 'copy'
      ? copied(action.copy, root, file)
      : { value: action.update, origin: new Origin(where.at('update')) };
  const merge = new Merge('overlay', file, faults);
  for (const node of nodes) merge.into(node, update);
}

/** What `copy` selects, as it is before the action changes anything. */
function copied(query: Query, root: OverlayNode, file: OverlaidFile): Update {
  const { nodes, miss } = query.select(root);
  const [source] = nodes;
  if (!source || nodes.length > 1) {
    const message = `"copy" must select one value, but ${quote(query.text)} selects ${nodes.length}.${miss}`;
    throw new ActionError(message, query.where);
  }
  let value: unknown;
  for (const layer of source.layers.toReversed()) {
    const written = rebase(layer.value, source.kind, layer.file, file);
    if (value === undefined) value = written;
    else if (isObject(value)) {
      // A `$ref` that was followed gives way to what it points to.
      const { $ref: _, ...siblings } = written as JsonObject;
      value = { ...value, ...siblings };
    }
  }
  return { value, origin: new Origin(query.where, true) };
}
