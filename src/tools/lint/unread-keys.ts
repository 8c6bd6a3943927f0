// The check `unread-key`: finds keys that the program never reads and no other key refers to. A
// target is skipped, with a reason, if it may have readers that cannot be seen.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. `base` is the path of the section that the target emits as its root. A
// `deferred` node is a reference, such as `{db.host}`, or a tag, that is not yet evaluated.
import { join } from 'node:path';
import { tryStep, ignore, type Problem, warning } from '../../base/diagnostics/problem.js';
import { toRelativePath } from '../../base/host/locations.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node, readTagAction } from '../../base/tree/node.js';
import { type KeyPath, showPath, splitKey } from '../../base/tree/path.js';
import { getStartupKey } from '../../base/tree/startup-value.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { getChild } from '../../base/tree/walk.js';
import type { Session } from '../../pipeline/session.js';
import type { Target } from '../../stages/project/project.js';
import { type VariantColumn, listChildColumns } from '../history/columns.js';
import { identifyPlace } from '../history/values.js';
import { findPackageFolder } from './program-files.js';
import { findProgramReads, type TargetReads } from './program-reads.js';
import { type TargetFacts, readPlaceText } from './target-facts.js';

/** Matches a JSONPath with a wildcard, filter or descent, which may reach any key. */
const SEARCH = /\$[^\s}]*(\.\.|[*?[])/s;

/** Matches the path in `{a.b}` or `$.a.b`. */
const REFERENCE = /(?<=\{|\$\.)[\p{L}\w-][\p{L}\w./-]*/gu;
/** The same, and also the JSON Pointer that follows a tag's name, as in `!Ref /a/b`. */
const POINTER_OR_REFERENCE = /(?<=\{|\$\.|^\S+ \/)[\p{L}\w-][\p{L}\w./-]*/gu;

/**
 * Lists the paths that a value's text mentions. Tracing alone would miss some: a build never
 * evaluates a secret's fallback, and with the option `eager`, references are resolved before the
 * trace begins.
 */
function listWrittenPaths(node: Node): KeyPath[] {
  if (node.kind !== 'deferred') {
    return [];
  }
  if (node.form?.kind === 'tag' && SEARCH.test(node.text)) {
    return [[]];
  }
  const paths = readTagAction(node) === 'refer' ? POINTER_OR_REFERENCE : REFERENCE;
  const names = `${node.text} ${readPlaceText(node)}`.match(paths) ?? [];
  return names.map((name) => splitKey(name.replace(/[./]$/, ''), /[./]/));
}

/**
 * Lists the keys that other keys refer to, in any variant. Paths start at the root, above `base`.
 * An empty path means that any key may be used.
 */
function referredKeys({ run, variants, turns }: TargetFacts): KeyPath[] {
  // There is a turn for each layer (one source's values), and `tree` is those values. A layer that
  // is a module's function is given the whole configuration.
  if (
    turns.some(
      ({ layer }) => typeof layer.tree === 'function' && layer.ingredient?.kind === 'module',
    )
  ) {
    return [[]];
  }
  const paths = new Map(
    collectFromNodes(
      turns.map(({ tree }) => tree),
      listWrittenPaths,
      { flags: Flag.Deferred },
    ).map((path) => [showPath(path), path]),
  );
  // Evaluate every variant's merged layers. `trace` is told of each path that a reference reads.
  for (const { params } of variants) {
    const scope = run.scope(run.mix(params), params, {
      trace: (_, path) => paths.set(showPath(path), path),
    });
    scope.resolveAll(scope.root(), ignore);
  }
  return [...paths.values()];
}

/** A target that the check had to skip. */
export interface Unchecked {
  readonly target: string;
  readonly reason: string;
}

/** Whether package.json offers the output, as it is or once it is compiled, to other packages. */
function isExported(out: string, { documents }: Session): boolean {
  const folder = findPackageFolder(out);
  if (folder === undefined) {
    return false;
  }
  const [manifest] =
    tryStep(ignore, () =>
      documents.readFile(join(folder, 'package.json'), undefined, {}, ignore),
    ) ?? [];
  const entries = ['main', 'module', 'exports'].flatMap(
    (key) => getChild(manifest?.tree, key) ?? [],
  );
  const paths = entries.map((node) => toJson(toValue(node, 'data'))).join();
  const [name = '.'] = toRelativePath(folder, out).split('/').slice(-2);
  return entries.length > 0 && (name === '.' || paths.includes(`${name}/`) || paths.includes('*'));
}

/** Returns the reason why code outside this project may read the target, if there is one. */
function findOtherReaders({ emit = [], out }: Target, session: Session): string | undefined {
  const isForCode = (item: Node): boolean =>
    item.kind === 'scalar' && /^(ts|dts|c?js|map|schema|docs)$/.test(String(item.value));
  if (!emit.every(isForCode)) {
    return 'it emits files that other programs may read';
  }
  return isExported(out, session) ? 'package.json offers it to other packages' : undefined;
}

/** The paths that are read in a target, or the reason why they cannot be known. */
type Usage =
  | { readonly kind: 'known'; readonly paths: readonly KeyPath[] }
  | { readonly kind: 'unknown'; readonly reason: string };

function findUsage(facts: TargetFacts, { target, found, isImported }: TargetReads): Usage {
  // `found` lists the program's reads, by their paths below `base`. An empty one reads everything.
  const whole = found.find(({ path }) => path.length === 0);
  if (whole) {
    return { kind: 'unknown', reason: `${whole.place} may read any of its keys` };
  }
  if (!isImported) {
    return { kind: 'unknown', reason: 'no code is seen to import it' };
  }
  const referred = referredKeys(facts);
  if (referred.some((path) => path.length === 0)) {
    return {
      kind: 'unknown',
      reason: 'a module or a search in its recipe may read any of its keys',
    };
  }
  const base = target.base?.value ?? [];
  return { kind: 'known', paths: [...found.map(({ path }) => [...base, ...path]), ...referred] };
}

function findUsages(session: Session, allFacts: readonly TargetFacts[]): Map<TargetFacts, Usage> {
  const reasons = new Map(
    allFacts.map(({ run: { target } }) => [target, findOtherReaders(target, session)]),
  );
  const targets = [...reasons.keys()].filter((target) => reasons.get(target) === undefined);
  const all = targets.length > 0 ? findProgramReads(session.host, targets) : [];
  return new Map(
    allFacts.map((facts): [TargetFacts, Usage] => {
      const { target } = facts.run;
      const reads = all.find((each) => each.target === target);
      return [
        facts,
        reads ? findUsage(facts, reads) : { kind: 'unknown', reason: reasons.get(target) ?? '' },
      ];
    }),
  );
}

/** Returns the earliest layer's value for a key, which is where the key is introduced. */
function findFirstDefinition(node: Node): Node {
  return node.overridden ? findFirstDefinition(node.overridden) : node;
}

interface KeyUsage {
  readonly path: KeyPath;
  readonly origins: readonly Node[];
  readonly isRead: boolean;
  readonly below: readonly KeyUsage[];
}

// Paths are compared as lower-case strings, since `a.b` also finds a key spelt `a.b` or, with
// `keyCase`, `A.B`.
const toComparable = (path: KeyPath): string => path.join('.').toLowerCase();

/**
 * Returns the emitted keys as a tree. A read of `db.pool` marks `db`, `db.pool` and all below it as
 * read, but not `db.host`. If the usage is unknown, every key is read.
 */
function listKeyUsages({ run, variants }: TargetFacts, usage: Usage): KeyUsage[] {
  const base = run.target.base?.value ?? [];
  const paths = usage.kind === 'known' ? usage.paths : [[]];
  const whole = new Set(paths.map(toComparable));
  const ancestorsOfReads = new Set(
    paths.flatMap((path) => path.map((_, i) => toComparable(path.slice(0, i + 1)))),
  );
  // A column is one key's value in each variant. `listChildColumns` gives those of its children.
  const visit = (column: VariantColumn, above: KeyPath, isAllRead: boolean): KeyUsage[] =>
    Array.from(listChildColumns(column), ([name, cells]) => {
      const path = [...above, name];
      const text = toComparable([...base, ...path]);
      const nodes = [...new Set(cells)].filter((node) => node !== undefined);
      // A start-up key counts as read, since the program may read its variable directly.
      const isWhole = isAllRead || whole.has(text) || nodes.some(getStartupKey);
      const below = visit(nodes, path, isWhole);
      return {
        path,
        origins: nodes.map(findFirstDefinition),
        isRead: isWhole || ancestorsOfReads.has(text),
        below,
      };
    });
  const isAllRead = [[], ...base.map((_, i) => base.slice(0, i + 1))].some((path) =>
    whole.has(toComparable(path)),
  );
  const trees = variants.map((variant) => run.finish(variant.resolved));
  return visit(trees, [], isAllRead);
}

/**
 * Reports the unread keys. A key is spared if another target reads the value from the same line.
 */
export function findUnreadKeys(
  session: Session,
  allFacts: readonly TargetFacts[],
  onUnchecked: (unchecked: Unchecked) => void,
): Problem[] {
  const usages = [...findUsages(session, allFacts)];
  for (const [{ run }, usage] of usages) {
    if (usage.kind === 'unknown') {
      onUnchecked({ target: run.target.name, reason: usage.reason });
    }
  }
  if (usages.every(([, { kind }]) => kind === 'unknown')) {
    return [];
  }
  const keys = usages.flatMap(([facts, usage]) => listKeyUsages(facts, usage));
  const needed = new Set<string>();
  const note = ({ isRead, origins, below }: KeyUsage): void => {
    if (isRead) {
      for (const origin of origins) {
        needed.add(identifyPlace(origin));
      }
    }
    below.forEach(note);
  };
  keys.forEach(note);
  const isNeeded = ({ isRead, origins, below }: KeyUsage): boolean =>
    isRead || origins.some((origin) => needed.has(identifyPlace(origin))) || below.some(isNeeded);
  const find = (key: KeyUsage): Problem[] => {
    if (isNeeded(key)) {
      return key.below.flatMap(find);
    }
    const message = `the program never reads ${describePath(key.path)}`;
    const [origin] = key.origins;
    return [
      warning(
        'unread-key',
        message,
        origin && getKeyPlace(origin),
        'remove it, or leave it out with `pick`',
      ),
    ];
  };
  return keys.flatMap(find);
}
