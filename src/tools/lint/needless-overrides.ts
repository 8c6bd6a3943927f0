// The check `needless-override`: finds keys that a file sets to the value that they already have
// from earlier layers. A key is reported only if that holds in every variant that uses the file.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. Each layer (the values
// of one file or other source) is mixed over the earlier ones, and wins. A `Turn` is the mixing of
// one layer: its `tree`, and the mix `before` and `after` it.
import { labelPlace, type Problem, warning } from '../../base/diagnostics/problem.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Deferred, Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey } from '../../base/tree/path.js';
import { getChildType, getDeclaredProperty, type Type } from '../../base/types/type.js';
import { getChild, listChildren } from '../../base/tree/walk.js';
import { findCascade, type Turn } from '../history/history.js';
import { identifyPlace } from '../history/values.js';
import type { TargetFacts } from './target-facts.js';

function areSameScalars(a: Scalar, b: Scalar): boolean {
  // A schema may read a number as the string that was written, and then `1.10` is not `1.1`.
  const spellingMatters = (a.flags | b.flags) & Flag.ChangedNumber;
  return Object.is(a.value, b.value) && (!spellingMatters || a.raw === b.raw);
}

/** A tag, an alias or `{file:dir}` may mean something else in another file, so it never matches. */
function areSameReferences(a: Deferred, b: Deferred): boolean {
  // A `Deferred` is a reference or tag that is not evaluated yet. Its `role` says how it is mixed:
  // with any but these two, the result may be merged with another layer's value.
  const isReplacedWhole = a.role === 'text' || a.role === 'value';
  const kind = a.form?.kind;
  const dependsOnFile = kind === 'tag' || kind === 'alias' || a.text.includes('file:');
  return isReplacedWhole && !dependsOnFile && a.text === b.text && a.role === b.role;
}

/** Whether two unresolved values are certain to give the same result. */
function areSame(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b || !a || !b) {
    return a === b;
  }
  if (a.kind === 'scalar' && b.kind === 'scalar') {
    return areSameScalars(a, b);
  }
  if (a.kind === 'deferred' && b.kind === 'deferred') {
    return areSameReferences(a, b);
  }
  if (a.kind !== b.kind || (a.kind !== 'list' && a.kind !== 'mapping')) {
    return false;
  }
  const [own, others] = [[...listChildren(a)], [...listChildren(b)]];
  return (
    own.length === others.length && own.every(([key, child]) => areSame(child, getChild(b, key)))
  );
}

/**
 * Whether a YAML value defines an anchor. It cannot be removed then, since an alias may need it.
 */
function hasAnchor({ source, keyEnd, end }: Node): boolean {
  return (
    source.format === 'yaml' && keyEnd >= 0 && /(^|[\s[{,])&\S/.test(source.text.slice(keyEnd, end))
  );
}

/** One key that a layer writes, in one variant. `lower` is its value from the earlier layers. */
interface WrittenKey {
  readonly written: Node;
  readonly path: KeyPath;
  readonly lower: Node | undefined;
  readonly isNeedless: boolean;
}

/** A key's value before a layer (`lower`) and after it (`result`), and its declared type. */
interface KeyContext {
  readonly path: KeyPath;
  readonly lower?: Node | undefined;
  readonly result?: Node | undefined;
  readonly type?: Type | undefined;
}

/** Returns a layer's key as the mixed tree spells it, which may differ in case or separators. */
function findMixedKey(
  name: string,
  { lower, result }: KeyContext,
  { options }: Turn['layer'],
): string {
  if (getChild(result, name) || !(options.spelling || options.keyCase)) {
    return name;
  }
  const known = [lower, result].flatMap((node) => (node ? [...listChildren(node)] : []));
  return known.find(([key]) => toLooseKey(key) === toLooseKey(name))?.[0] ?? name;
}

function* listWrittenKeys(
  { run, isOpenEnded }: TargetFacts,
  { layer, tree, before, after }: Turn,
): Generator<WrittenKey> {
  const defaults = new Set(
    run.plan.defaults.flatMap((each) => (typeof each.tree === 'function' ? [] : each.tree.source)),
  );
  // Repeating a schema's default, a variable or a remote value is not needless, since those can
  // change.
  // A value that is in no file's text has a negative `start`.
  const isFirm = (node: Node): boolean =>
    node.start >= 0 && !defaults.has(node.source) && !node.source.isRemote;
  // `isOpenEnded` means that not all variants are known, so nothing can be called needless.
  const isNeedless = (written: Node, { lower, result }: KeyContext): boolean =>
    !isOpenEnded &&
    lower !== undefined &&
    isFirm(lower) &&
    isFirm(written) &&
    areSame(lower, result);
  function* visit(section: Node, parent: KeyContext): Generator<WrittenKey> {
    for (const [name, written] of listChildren(section)) {
      const key = findMixedKey(name, parent, layer);
      const own: KeyContext = {
        lower: getChild(parent.lower, key),
        result: getChild(parent.result, key),
        type: getChildType(parent.type, key),
        path: [...parent.path, key],
      };
      const { lower, path } = own;
      // The schema's rule for merging this key. `each` has the settings of undeclared keys.
      const rule = (getDeclaredProperty(parent.type, key) ?? parent.type?.each)?.rule;
      // `update` means that the value merges with the lower one, instead of replacing it.
      const merges = findCascade(written, rule, layer) === 'update';
      const isSection = written.kind === 'mapping';
      // Judge an object key by key, unless it replaces another object or lies over an array.
      if (isSection && lower?.kind !== 'list' && (merges || lower?.kind !== 'mapping')) {
        yield* visit(written, own);
        continue;
      }
      const found = { written, path, lower, isNeedless: isNeedless(written, own) };
      yield found;
      // In a section that replaces another, every key is needed. Record that, in case another
      // variant finds it needless.
      if (isSection && !found.isNeedless) {
        yield* visit(written, { path });
      }
    }
  }
  yield* visit(tree, { lower: before, result: after, type: run.plan.schema?.type, path: [] });
}

/** Values that repeat the one below them, in every variant of every target that uses them. */
export function findNeedlessOverrides(allFacts: readonly TargetFacts[]): Problem[] {
  const uses = new Map<string, WrittenKey>();
  for (const facts of allFacts) {
    // Variants often mix the same layer over the same tree. Look at each such pair once.
    const done = new Map<Node, Set<Node | undefined>>();
    for (const turn of facts.variants.flatMap(({ turns }) => turns)) {
      const lowers = getOrCreate(done, turn.tree, () => new Set<Node | undefined>());
      if (lowers.has(turn.before)) {
        continue;
      }
      lowers.add(turn.before);
      for (const use of listWrittenKeys(facts, turn)) {
        const id = identifyPlace(getKeyPlace(use.written));
        if (!uses.has(id) || !use.isNeedless) {
          uses.set(id, use);
        }
      }
    }
  }
  return [...uses.values()]
    .filter(({ isNeedless, written }) => isNeedless && !hasAnchor(written))
    .map(({ written, path, lower }) =>
      warning(
        'needless-override',
        `this changes nothing: ${describePath(path)} has that value already`,
        [getKeyPlace(written), labelPlace(lower, 'set here')],
        'remove it: every variant stays as it is',
      ),
    );
}
