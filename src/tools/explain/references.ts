import { MASK } from '../../base/secrets/mask.js';
import { attempt, ignore, type Report } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { paramOf, type Params } from '../../base/tree/params.js';
import { toValue } from '../../base/tree/value.js';
import { nodeAt } from '../../base/tree/walk.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { turnsOf } from '../history/history.js';
import { hasSecret, idOf, isSection, showValue } from '../history/values.js';

/** A value that another refers to. */
export interface Reference {
  /** A key path, `param:name` or `env:NAME`. */
  readonly key: string;
  readonly value: unknown;
  readonly place: string;
  /** Its text, if that holds references of its own. */
  readonly written?: string | undefined;
  /** Empty too where the key was already listed. */
  readonly references: readonly Reference[];
}

/** `a = 1`, or `a = "x1", from "x{b}"`. */
export function showReference({ key, value, written }: Reference): string {
  const origin = written === undefined ? '' : `, from ${showValue(written)}`;
  return `${key} = ${showValue(value)}${origin}`;
}

interface Link {
  readonly path: KeyPath;
  readonly found: Node;
}

/** The places inside a value where a reference may stand. */
function placesIn(tree: Node): string[] {
  return [idOf(tree), ...collectFromNodes(tree, (node) => [idOf(node)], { flags: Flag.Deferred })];
}

/** The tree in which a key is resolved, before and after. With `eager`, that may be a few layers short of the end. */
function stageOf(run: TargetRun, params: Params, path: KeyPath): { mixed: Node; whole: Node } {
  const mixed = run.mix(params);
  const final = nodeAt(mixed, path);
  const isOpenIn = (tree: Node): boolean => {
    const node = nodeAt(tree, path);
    return node?.kind === 'deferred' && final !== undefined && idOf(node) === idOf(final);
  };
  const turns = run.target.options.eager ? turnsOf(run, params) : [];
  const early = turns.findLast(({ after }) => isOpenIn(after))?.after;
  if (!early || early === mixed) {
    return { mixed, whole: run.resolve(params) };
  }
  const scope = run.scope(early, params);
  return { mixed: early, whole: scope.resolveAll(scope.root(), ignore) };
}

/** Evaluates one key, and gives the references that it went through. Its own problems are reported. */
export function referencesOf(
  run: TargetRun,
  params: Params,
  path: KeyPath,
  report: Report,
): Reference[] {
  const links = new Map<string, Map<string, Link>>();
  const { mixed, whole } = stageOf(run, params, path);
  const scope = run.scope(mixed, params, { trace: (from, to, found) =>
    remember(links, idOf(from), () => new Map<string, Link>()).set(showPath(to), {
      path: to,
      found,
    }),
  });
  const node = attempt(report, () => scope.find(path));
  const hasFailed = !node || (scope.resolveAll(node, report).flags & Flag.Deferred) !== 0;
  // A reference that fails has looked at the sections on its way, for a hint.
  for (const own of hasFailed ? links.values() : []) {
    for (const [key, { found }] of own) {
      if (found.kind === 'mapping') {
        own.delete(key);
      }
    }
  }
  if (isSection(node) && nodeAt(mixed, path)?.kind === 'mapping') {
    return [];
  }

  const textAt = (at: KeyPath): string | undefined => {
    const written = nodeAt(mixed, at);
    return written?.kind === 'deferred' && !written.startup && !hasSecret(written)
      ? written.text
      : undefined;
  };
  const outside = (at: KeyPath): Reference[] =>
    [...new Set(textAt(at)?.match(/(?<=(?<![\\{])\{)(?:param|env):[\w-]+(?=\}|:-)/g))].flatMap(
      (key) => {
        const name = key.slice(key.indexOf(':') + 1);
        const isParam = key.startsWith('param:');
        const value = isParam ? paramOf(params, name) : run.session.host.variable(name);
        if (value === undefined) {
          return [];
        }
        const shown = !isParam && hasSecret(nodeAt(whole, at)) ? MASK : value;
        return [
          {
            key,
            value: shown,
            place: `the ${isParam ? 'parameter' : 'variable'} ${name}`,
            references: [],
          },
        ];
      },
    );
  const inner = new Set(
    [...links.values()].flatMap((own) => [...own.values()].flatMap(({ found }) => placesIn(found))),
  );
  const listed = new Set<string>();
  const from = (places: readonly string[]): Reference[] =>
    [...new Map(places.flatMap((place) => [...(links.get(place) ?? [])]))].map(
      ([key, { path: to, found }]) => {
        const isNew = !listed.has(key);
        listed.add(key);
        const value = toValue(nodeAt(whole, to) ?? found, 'shown');
        const references = isNew ? [...from(placesIn(found)), ...outside(to)] : [];
        return { key, value, place: showPlace(found), written: textAt(to), references };
      },
    );
  return [...from([...links.keys()].filter((place) => !inner.has(place))), ...outside(path)];
}
