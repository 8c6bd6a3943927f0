// A model says what a value may be, so it leaves out parts of a schema: a condition, or the middle of a pipe. A mark
// of secrecy counts in those too. Here the schema itself is gone through, beside its model.
import { error, type Problem } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { describePath } from '../../base/tree/describe.js';
import { remember } from '../../base/tree/memo.js';
import type { KeyPath } from '../../base/tree/path.js';
import { itemTypesOf, optionsOf, type Type } from '../../base/types/type.js';
import type { Target } from '../project/project.js';
import type { Notes } from './keywords.js';

/** A part of a schema, and what it describes of the value that the part around it describes. */
export type Inner<Part> = { readonly part: Part } & (
  | { readonly kind: 'same' | 'items' | 'names' }
  | { readonly kind: 'key'; readonly key: string }
  | { readonly kind: 'pattern'; readonly pattern: RegExp }
);

/** How one form of schema is gone through. */
export interface MarkReader<Part> {
  /** The place of a part's own `x-secret`, if it has one. */
  findMark(part: Part): Place | undefined;
  listInner(part: Part): Inner<Part>[];
}

/** A value in the model. It has no types if the model lacks it. */
interface Slot {
  readonly path: KeyPath;
  readonly types: readonly Type[];
  /** What the model says of its key: once for each member of a union. */
  readonly notes: readonly Notes[];
}

/** A lazy schema may make new parts without end. */
const [DEEPEST, MOST_PARTS] = [50, 100_000];

function findKey({ path, types }: Slot, key: string): Slot {
  const notes = types.flatMap(({ properties }) => properties?.get(key) ?? []);
  if (notes.length > 0) {
    return { path: [...path, key], types: notes.flatMap(({ type }) => optionsOf(type)), notes };
  }
  // What holds for every value of a record holds for this one.
  const secretValues = types.flatMap(({ each }) => (each?.secret ? each : []));
  return { path: [...path, key], types: [], notes: secretValues };
}

function findItems({ path, types }: Slot): Slot {
  const holders = types.filter(({ kind }) => kind === 'array' || kind === 'object');
  const notes = holders.map((holder) => (holder.each ??= {}));
  return { path: [...path, '*'], types: holders.flatMap(itemTypesOf).flatMap(optionsOf), notes };
}

const listKeys = ({ types }: Slot): string[] =>
  types.flatMap(({ properties }) => [...(properties?.keys() ?? [])]);

function listSlots(slot: Slot, inner: Inner<unknown>): Slot[] {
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

/** The notes that a mark on a value goes to. The root has none of its own, so it passes the mark to its keys. */
function listReceivers(slot: Slot): readonly Notes[] {
  if (slot.path.length > 0) {
    return slot.notes;
  }
  return [findItems(slot), ...listKeys(slot).map((key) => findKey(slot, key))].flatMap(
    ({ notes }) => notes,
  );
}

/** Whether `pick` takes nothing of the top-level key that a path starts with. */
function isLeftOut([top]: KeyPath, pick: Target['pick']): boolean {
  const isPicked = (path: KeyPath): boolean => `${path.join('.')}.`.startsWith(`${top}.`);
  return top !== undefined && top !== '*' && pick?.some(({ value }) => isPicked(value)) === false;
}

/** Makes each key of a model secret that its schema marks. Gives an error for each mark that has no key there. */
export function applySecretMarks<Part>(
  root: Part,
  model: Type,
  reader: MarkReader<Part>,
  { pick }: Pick<Target, 'pick'>,
): Problem[] {
  const problems: Problem[] = [];
  const seen = new Map<Part, Set<Notes | undefined>>();
  const visit = (part: Part, slot: Slot, above: Slot): void => {
    const holder = slot.notes.length > 0 ? slot : above;
    const met = remember(seen, part, () => new Set<Notes | undefined>());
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
    // A key that `pick` leaves out raises no error. It becomes secret, since a reference may still read it.
    const receivers = isLeftOut(holder.path, pick) ? holder.notes : listReceivers(slot);
    receivers.forEach((notes) => (notes.secret ??= true));
    if (receivers.length === 0) {
      const message = `the \`x-secret\` of ${describePath(slot.path)} reaches no key, so the value would not be secret`;
      const hint = 'put the mark on the key that the files set, or on one that holds it';
      problems.push(error('bad-schema', message, mark, hint));
    }
  };
  const top: Slot = { path: [], types: optionsOf(model), notes: [] };
  visit(root, top, top);
  return problems;
}
