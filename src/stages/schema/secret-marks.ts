// Makes sure that every `x-secret` mark in a schema takes effect. The model (our `Type` for the
// schema) leaves out some parts, such as an `if` or the middle of a pipe, but a mark there must
// count too. So this file walks the original schema and the model side by side.
//
// For example, `then: { properties: { token: { x-secret: true } } }` makes the model's key `token`
// secret. Notes are a key's settings, such as `secret`, and are changed in place.
import { error, type Problem } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { KeyPath } from '../../base/tree/path.js';
import { listElementTypes, listUnionMembers, type Type } from '../../base/types/type.js';
import type { Target } from '../project/project.js';
import type { Notes } from './keywords.js';

/**
 * A subschema, and what it describes relative to its parent: the `same` value, its `items`, its key
 * `names`, one `key`, or the keys that match a `pattern`.
 */
export type Inner<Part> = { readonly part: Part } & (
  | { readonly kind: 'same' | 'items' | 'names' }
  | { readonly kind: 'key'; readonly key: string }
  | { readonly kind: 'pattern'; readonly pattern: RegExp }
);

/** How to walk one schema format. `Part` is that format's subschema. */
export interface MarkReader<Part> {
  /** The place of a part's own `x-secret`, if it has one. */
  findMark(part: Part): Place | undefined;
  listInner(part: Part): Inner<Part>[];
}

/** A position in the model. `types` is empty if the model lacks it. */
interface ModelPosition {
  readonly path: KeyPath;
  readonly types: readonly Type[];
  /** The model's notes on its key, one for each member of a union. */
  readonly notes: readonly Notes[];
}

/** Limits on the walk, since a lazy schema may make new parts forever. */
const [DEEPEST, MOST_PARTS] = [50, 100_000];

function findKey({ path, types }: ModelPosition, key: string): ModelPosition {
  const notes = types.flatMap(({ properties }) => properties?.get(key) ?? []);
  if (notes.length > 0) {
    return {
      path: [...path, key],
      types: notes.flatMap(({ type }) => listUnionMembers(type)),
      notes,
    };
  }
  // A type's `each` is the notes on all its items or undeclared keys, so it covers this key too.
  const secretValues = types.flatMap(({ each }) => (each?.secret ? each : []));
  return { path: [...path, key], types: [], notes: secretValues };
}

function findItems({ path, types }: ModelPosition): ModelPosition {
  const holders = types.filter(({ kind }) => kind === 'array' || kind === 'object');
  const notes = holders.map((holder) => (holder.each ??= {}));
  return {
    path: [...path, '*'],
    types: holders.flatMap(listElementTypes).flatMap(listUnionMembers),
    notes,
  };
}

const listKeys = ({ types }: ModelPosition): string[] =>
  types.flatMap(({ properties }) => [...(properties?.keys() ?? [])]);

function listSlots(slot: ModelPosition, inner: Inner<unknown>): ModelPosition[] {
  switch (inner.kind) {
    case 'same':
      return [slot];
    case 'key':
      return [findKey(slot, inner.key)];
    case 'items':
      return [findItems(slot)];
    case 'names':
      return [{ path: [...slot.path, '*'], types: [], notes: [] }];
    case 'pattern': {
      const keys = listKeys(slot).filter((key) => inner.pattern.test(key));
      return [findItems(slot), ...keys.map((key) => findKey(slot, key))];
    }
  }
}

/**
 * Lists the notes that a mark at this position makes secret. The root has none, so its mark goes to
 * all its keys.
 */
function listReceivers(slot: ModelPosition): readonly Notes[] {
  if (slot.path.length > 0) {
    return slot.notes;
  }
  return [findItems(slot), ...listKeys(slot).map((key) => findKey(slot, key))].flatMap(
    ({ notes }) => notes,
  );
}

/**
 * Whether `pick` takes nothing of the top-level key that a path starts with. `pick` lists the only
 * key paths that are written to the output.
 */
function isLeftOut([top]: KeyPath, pick: Target['pick']): boolean {
  const isPicked = (path: KeyPath): boolean => `${path.join('.')}.`.startsWith(`${top}.`);
  return top !== undefined && top !== '*' && pick?.some(({ value }) => isPicked(value)) === false;
}

/**
 * Makes each marked key of the model secret. Returns an error for each mark that matches no key.
 */
export function applySecretMarks<Part>(
  root: Part,
  model: Type,
  reader: MarkReader<Part>,
  { pick }: Pick<Target, 'pick'>,
): Problem[] {
  const problems: Problem[] = [];
  // A part is visited once for each key that it describes, which ends the walk of a recursive
  // schema.
  const seen = new Map<Part, Set<Notes | undefined>>();
  const visit = (part: Part, slot: ModelPosition, above: ModelPosition): void => {
    // The nearest position that the model has: this one, or an ancestor.
    const holder = slot.notes.length > 0 ? slot : above;
    const met = getOrCreate(seen, part, () => new Set<Notes | undefined>());
    const isEndless = slot.path.length > DEEPEST || seen.size > MOST_PARTS;
    if (met.has(slot.notes[0]) || isEndless || slot.notes.some(({ secret }) => secret)) {
      return;
    }
    met.add(slot.notes[0]);
    const mark = reader.findMark(part);
    if (!mark) {
      for (const inner of reader.listInner(part)) {
        listSlots(slot, inner).forEach((below) => visit(inner.part, below, holder));
      }
      return;
    }
    // A key that `pick` leaves out raises no error. It becomes secret, since a reference may still
    // read it.
    const receivers = isLeftOut(holder.path, pick) ? holder.notes : listReceivers(slot);
    receivers.forEach((notes) => (notes.secret ??= true));
    if (receivers.length === 0) {
      const message = `the \`x-secret\` of ${describePath(slot.path)} reaches no key, so the value would not be secret`;
      const hint = 'put the mark on the key that the files set, or on one that holds it';
      problems.push(error('bad-schema', message, mark, hint));
    }
  };
  const top: ModelPosition = { path: [], types: listUnionMembers(model), notes: [] };
  visit(root, top, top);
  return problems;
}
