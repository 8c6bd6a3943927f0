// Builds the tree of references that a key's value is made from, for `explain` and the report. It
// evaluates the key with tracing on, and records which written place referred to which key.
//
// A reference is a value made from other keys, as `{db.host}` is. Until it is evaluated it is a
// `deferred` node, and it and its ancestors have `Flag.Deferred`. `run.mix` merges the layers
// (files and other sources) for some parameters, and `run.resolve` also evaluates the result.
import { MASK } from '../../base/secrets/mask.js';
import { tryStep, ignore, type Report } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { getParam, type Params } from '../../base/tree/params.js';
import { toValue } from '../../base/tree/value.js';
import { findNode } from '../../base/tree/walk.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { listTurns } from '../history/history.js';
import { hasSecret, identifyPlace, isSectionNode, showValue } from '../history/values.js';

/** A value that another refers to. */
export interface ShownReference {
  /** A key path, `param:name` or `env:NAME`. */
  readonly key: string;
  readonly value: unknown;
  readonly place: string;
  /** Its text as written, if that has references of its own. */
  readonly written?: string | undefined;
  /** The references in its value. They are given only the first time that a key is listed. */
  readonly references: readonly ShownReference[];
}

/** `a = 1`, or `a = "x1", from "x{b}"`. */
export function showReference({ key, value, written }: ShownReference): string {
  const origin = written === undefined ? '' : `, from ${showValue(written)}`;
  return `${key} = ${showValue(value)}${origin}`;
}

interface TracedReference {
  readonly path: KeyPath;
  readonly found: Node;
}

/** Lists the ids of the places within a value from which a reference can start. */
function listPlaceIds(tree: Node): string[] {
  return [
    identifyPlace(tree),
    ...collectFromNodes(tree, (node) => [identifyPlace(node)], { flags: Flag.Deferred }),
  ];
}

/**
 * Returns the tree in which a key's references are resolved, before (`mixed`) and after (`whole`).
 * With `eager`, that may be the tree after an earlier layer. (That option resolves references after
 * each layer, not once at the end.)
 */
function findResolvingStage(
  run: TargetRun,
  params: Params,
  path: KeyPath,
): { mixed: Node; whole: Node } {
  const mixed = run.mix(params);
  const final = findNode(mixed, path);
  const isOpenIn = (tree: Node): boolean => {
    const node = findNode(tree, path);
    return (
      node?.kind === 'deferred' &&
      final !== undefined &&
      identifyPlace(node) === identifyPlace(final)
    );
  };
  // A turn is the mixing of one layer, and `after` the tree then. Find the last in which the key's
  // final value is still unevaluated.
  const turns = run.target.options.eager ? listTurns(run, params) : [];
  const early = turns.findLast(({ after }) => isOpenIn(after))?.after;
  if (!early || early === mixed) {
    return { mixed, whole: run.resolve(params) };
  }
  const scope = run.scope(early, params);
  return { mixed: early, whole: scope.resolveAll(scope.root(), ignore) };
}

/**
 * Evaluates one key, and gives the references that it went through. Its own problems are reported.
 */
export function traceKeyReferences(
  run: TargetRun,
  params: Params,
  path: KeyPath,
  report: Report,
): ShownReference[] {
  // By the place of each reference (`identifyPlace` makes that an id), the keys that it read.
  // `trace` is given the referring node, the path that it names, and the value found there.
  const links = new Map<string, Map<string, TracedReference>>();
  const { mixed, whole } = findResolvingStage(run, params, path);
  const scope = run.scope(mixed, params, {
    trace: (listFromPlaces, to, found) =>
      getOrCreate(
        links,
        identifyPlace(listFromPlaces),
        () => new Map<string, TracedReference>(),
      ).set(showPath(to), {
        path: to,
        found,
      }),
  });
  const node = tryStep(report, () => scope.find(path));
  const hasFailed = !node || (scope.resolveAll(node, report).flags & Flag.Deferred) !== 0;
  // A failed reference also reads the sections on its path, to build its hint. Drop those reads.
  for (const own of hasFailed ? links.values() : []) {
    for (const [key, { found }] of own) {
      if (found.kind === 'mapping') {
        own.delete(key);
      }
    }
  }
  // An object that is written out has no references of its own: only its keys do.
  if (isSectionNode(node) && findNode(mixed, path)?.kind === 'mapping') {
    return [];
  }

  const findWrittenText = (at: KeyPath): string | undefined => {
    const written = findNode(mixed, at);
    // `startup` is set by a tag that reads the key from a variable, which is no reference.
    return written?.kind === 'deferred' && !written.startup && !hasSecret(written)
      ? written.text
      : undefined;
  };
  // `{param:x}` and `{env:X}` are not keys, so the trace misses them: find them in the text.
  const listParamsAndVariables = (at: KeyPath): ShownReference[] =>
    [
      ...new Set(findWrittenText(at)?.match(/(?<=(?<![\\{])\{)(?:param|env):[\w-]+(?=\}|:-)/g)),
    ].flatMap((key) => {
      const name = key.slice(key.indexOf(':') + 1);
      const isParam = key.startsWith('param:');
      const value = isParam ? getParam(params, name) : run.session.host.variable(name);
      if (value === undefined) {
        return [];
      }
      const shown = !isParam && hasSecret(findNode(whole, at)) ? MASK : value;
      return [
        {
          key,
          value: shown,
          place: `the ${isParam ? 'parameter' : 'variable'} ${name}`,
          references: [],
        },
      ];
    });
  // The places inside values that were referred to. The other places are the tree's top level.
  const inner = new Set(
    [...links.values()].flatMap((own) =>
      [...own.values()].flatMap(({ found }) => listPlaceIds(found)),
    ),
  );
  const listed = new Set<string>();
  const listFromPlaces = (places: readonly string[]): ShownReference[] =>
    [...new Map(places.flatMap((place) => [...(links.get(place) ?? [])]))].map(
      ([key, { path: to, found }]) => {
        const isNew = !listed.has(key);
        listed.add(key);
        const value = toValue(findNode(whole, to) ?? found, 'shown');
        const references = isNew
          ? [...listFromPlaces(listPlaceIds(found)), ...listParamsAndVariables(to)]
          : [];
        return { key, value, place: showPlace(found), written: findWrittenText(to), references };
      },
    );
  return [
    ...listFromPlaces([...links.keys()].filter((place) => !inner.has(place))),
    ...listParamsAndVariables(path),
  ];
}
