import { join } from 'node:path';
import { attempt, ignore, type Problem, warning } from '../../base/diagnostics/problem.js';
import { relativePath } from '../../base/host/locations.js';
import type { Session } from '../../pipeline/session.js';
import type { Target } from '../../stages/project/project.js';
import { keyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { startupKeyOf } from '../../base/tree/startup-value.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toJson, toValue } from '../../base/tree/value.js';
import { childOf } from '../../base/tree/walk.js';
import { type Column, columnsBelow } from '../history/columns.js';
import { idOf } from '../history/values.js';
import { packageAbove } from './program-files.js';
import { programReads, type Reads } from './program-reads.js';
import { referredKeys } from './referred-keys.js';
import type { TargetFacts } from './target-facts.js';

/** A target in which no key can be called unread. */
export interface Unchecked {
  readonly target: string;
  readonly reason: string;
}

/** Whether package.json offers the output, as it is or once it is compiled, to other packages. */
function isExported(out: string, { documents }: Session): boolean {
  const folder = packageAbove(out);
  if (folder === undefined) {
    return false;
  }
  const [manifest] =
    attempt(ignore, () =>
      documents.readFile(join(folder, 'package.json'), undefined, {}, ignore),
    ) ?? [];
  const entries = ['main', 'module', 'exports'].flatMap(
    (key) => childOf(manifest?.tree, key) ?? [],
  );
  const paths = entries.map((node) => toJson(toValue(node, 'data'))).join();
  const [name = '.'] = relativePath(folder, out).split('/').slice(-2);
  return entries.length > 0 && (name === '.' || paths.includes(`${name}/`) || paths.includes('*'));
}

/** Why a target may have readers that are not in sight, if it may. */
function findOtherReaders({ emit = [], out }: Target, session: Session): string | undefined {
  const isForCode = (item: Node): boolean =>
    item.kind === 'scalar' && /^(ts|dts|c?js|map|schema|docs)$/.test(String(item.value));
  if (!emit.every(isForCode)) {
    return 'it emits files that other programs may read';
  }
  return isExported(out, session) ? 'package.json offers it to other packages' : undefined;
}

/** The paths that are read in a target, from its root; or why any key may be. */
type Usage =
  | { readonly kind: 'known'; readonly paths: readonly KeyPath[] }
  | { readonly kind: 'unknown'; readonly reason: string };

function findUsage(facts: TargetFacts, { target, found, isImported }: Reads): Usage {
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
  const all = targets.length > 0 ? programReads(session.host, targets) : [];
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

/** Where a key is first written. Its overrides would go with it. */
function originOf(node: Node): Node {
  return node.overridden ? originOf(node.overridden) : node;
}

interface Key {
  readonly path: KeyPath;
  readonly origins: readonly Node[];
  readonly isRead: boolean;
  readonly below: readonly Key[];
}

// Paths are compared as text in one case, since `a.b` also finds a key that is spelt `a.b` or, with `keyCase`, `A.B`.
const textOf = (path: KeyPath): string => path.join('.').toLowerCase();

function keysOf({ run, variants }: TargetFacts, usage: Usage): Key[] {
  const base = run.target.base?.value ?? [];
  const paths = usage.kind === 'known' ? usage.paths : [[]];
  const whole = new Set(paths.map(textOf));
  const passed = new Set(paths.flatMap((path) => path.map((_, i) => textOf(path.slice(0, i + 1)))));
  const visit = (column: Column, above: KeyPath, isAllRead: boolean): Key[] =>
    Array.from(columnsBelow(column), ([name, cells]) => {
      const path = [...above, name];
      const text = textOf([...base, ...path]);
      const nodes = [...new Set(cells)].filter((node) => node !== undefined);
      // The variable of a start-up key may be all that the program reads.
      const isWhole = isAllRead || whole.has(text) || nodes.some(startupKeyOf);
      const below = visit(nodes, path, isWhole);
      return { path, origins: nodes.map(originOf), isRead: isWhole || passed.has(text), below };
    });
  const isAllRead = [[], ...base.map((_, i) => base.slice(0, i + 1))].some((path) =>
    whole.has(textOf(path)),
  );
  const trees = variants.map((variant) => run.finish(variant.resolved));
  return visit(trees, [], isAllRead);
}

/** Keys that no code reads and no other key refers to. One that another target needs from the same place is left alone. */
export function unreadKeys(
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
  const keys = usages.flatMap(([facts, usage]) => keysOf(facts, usage));
  const needed = new Set<string>();
  const note = ({ isRead, origins, below }: Key): void => {
    if (isRead) {
      for (const origin of origins) {
        needed.add(idOf(origin));
      }
    }
    below.forEach(note);
  };
  keys.forEach(note);
  const isNeeded = ({ isRead, origins, below }: Key): boolean =>
    isRead || origins.some((origin) => needed.has(idOf(origin))) || below.some(isNeeded);
  const find = (key: Key): Problem[] => {
    if (isNeeded(key)) {
      return key.below.flatMap(find);
    }
    const message = `the program never reads ${describePath(key.path)}`;
    const [origin] = key.origins;
    return [
      warning(
        'unread-key',
        message,
        origin && keyPlace(origin),
        'remove it, or leave it out with `pick`',
      ),
    ];
  };
  return keys.flatMap(find);
}
