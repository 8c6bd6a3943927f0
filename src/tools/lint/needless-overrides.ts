import { labelled, type Problem, warning } from '../../base/diagnostics/problem.js';
import { keyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, looseKey } from '../../base/tree/path.js';
import { childType, propertyOf, type Type } from '../../base/types/type.js';
import { childOf, childrenOf } from '../../base/tree/walk.js';
import { cascadeOf, type Turn } from '../history/history.js';
import { idOf } from '../history/values.js';
import type { TargetFacts } from './target-facts.js';

/** Whether two values are sure to come out the same. The same tag, or `file:dir`, may mean another thing in another file. */
function areSame(a: Node | undefined, b: Node | undefined): boolean {
  if (a === b) {
    return true;
  }
  if (a?.kind === 'scalar' && b?.kind === 'scalar') {
    // A schema may read the typed text: `1.10` is not `1.1`.
    return (
      Object.is(a.value, b.value) &&
      (!((a.flags | b.flags) & Flag.ChangedNumber) || a.raw === b.raw)
    );
  }
  if (a?.kind === 'deferred' && b?.kind === 'deferred') {
    const isReplacedWhole = a.role === 'text' || a.role === 'value';
    const isPlaced = a.form?.kind === 'tag' || a.form?.kind === 'alias' || a.text.includes('file:');
    const meansTheSameAnywhere = isReplacedWhole && !isPlaced;
    return meansTheSameAnywhere && a.text === b.text && a.role === b.role;
  }
  if (!a || a.kind !== b?.kind || (a.kind !== 'list' && a.kind !== 'mapping')) {
    return false;
  }
  const [own, others] = [[...childrenOf(a)], [...childrenOf(b)]];
  return (
    own.length === others.length && own.every(([key, child]) => areSame(child, childOf(b, key)))
  );
}

/** An alias needs the value that holds its anchor. */
function hasAnchor({ source, keyEnd, end }: Node): boolean {
  return (
    source.format === 'yaml' && keyEnd >= 0 && /(^|[\s[{,])&\S/.test(source.text.slice(keyEnd, end))
  );
}

interface Use {
  readonly written: Node;
  readonly path: KeyPath;
  readonly lower: Node | undefined;
  readonly isNeedless: boolean;
}

function* usesIn(
  { run, isOpenEnded }: TargetFacts,
  { layer, tree, before, after }: Turn,
): Generator<Use> {
  const defaults = new Set(
    run.plan.defaults.flatMap((each) => (typeof each.tree === 'function' ? [] : each.tree.source)),
  );
  // A default may change, and a variable or a remote file may differ elsewhere, so saying the same again has its point.
  const isFirm = (node: Node): boolean =>
    node.start >= 0 && !defaults.has(node.source) && !node.source.isRemote;
  function* visit(
    upper: Node,
    old: Node | undefined,
    now: Node | undefined,
    type: Type | undefined,
    above: KeyPath,
  ): Generator<Use> {
    const known =
      layer.options.spelling || layer.options.keyCase
        ? [old, now].flatMap((n) => (n ? [...childrenOf(n)] : []))
        : [];
    for (const [name, written] of childrenOf(upper)) {
      const key = childOf(now, name)
        ? name
        : (known.find(([each]) => looseKey(each) === looseKey(name))?.[0] ?? name);
      const [lower, result, path] = [childOf(old, key), childOf(now, key), [...above, key]];
      const merges =
        cascadeOf(written, (propertyOf(type, key) ?? type?.each)?.rule, layer) === 'update';
      if (
        written.kind === 'mapping' &&
        lower?.kind !== 'list' &&
        (merges || lower?.kind !== 'mapping')
      ) {
        yield* visit(written, lower, result, childType(type, key), path);
        continue;
      }
      const isNeedless =
        !isOpenEnded &&
        lower !== undefined &&
        isFirm(lower) &&
        isFirm(written) &&
        areSame(lower, result);
      yield { written, path, lower, isNeedless };
      // A section that replaces another needs each of its keys, whatever they do in other variants.
      if (written.kind === 'mapping' && !isNeedless) {
        yield* visit(written, undefined, undefined, undefined, path);
      }
    }
  }
  yield* visit(tree, before, after, run.plan.schema?.type, []);
}

/** Values that repeat the one below them, in every variant of every target that uses them. */
export function needlessOverrides(allFacts: readonly TargetFacts[]): Problem[] {
  const uses = new Map<string, Use>();
  for (const facts of allFacts) {
    const done = new Map<Node, Set<Node | undefined>>();
    for (const turn of facts.variants.flatMap(({ turns }) => turns)) {
      const lowers = remember(done, turn.tree, () => new Set<Node | undefined>());
      if (lowers.has(turn.before)) {
        continue;
      }
      lowers.add(turn.before);
      for (const use of usesIn(facts, turn)) {
        const id = idOf(keyPlace(use.written));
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
        [keyPlace(written), labelled(lower, 'set here')],
        'remove it: every variant stays as it is',
      ),
    );
}
