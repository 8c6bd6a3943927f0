// Reads the key paths in the flags `--base`, `--only`, `--only-from` and `--set` of `bake`. A key
// such as `a:b` may be one key or two, so the configuration is consulted to see which exists.
import { attempt, ignore } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { itemsOf, textOf } from '../../base/options/fields.js';
import { literal } from '../../base/tree/build.js';
import type { Node, Scope } from '../../base/tree/node.js';
import { bestReading, type KeyPath, readingsOf, splitName, toPath } from '../../base/tree/path.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { Given } from '../../stages/project/project.js';
import { layersFromSet } from '../../stages/sources/args.js';
import type { Layer } from '../../stages/sources/source.js';

export interface KeyFlags {
  readonly set?: string[];
  readonly only?: string[];
  readonly onlyFrom?: string;
  readonly base?: string;
}

interface BakeKeys {
  readonly base: Given<KeyPath> | undefined;
  readonly only: Given<KeyPath>[] | undefined;
  readonly overrides: Layer[] | undefined;
}

function readOnlyKeys(
  { only, onlyFrom }: KeyFlags,
  { host, documents, log }: Session,
  at: Place,
): Node[] | undefined {
  if (only === undefined && onlyFrom === undefined) {
    return undefined;
  }
  const listed = (only ?? []).flatMap(
    (list) => list.match(/(?:\["(?:[^"\\]|\\.)*"\]|[^,])+/g) ?? [],
  );
  const file = onlyFrom === undefined ? undefined : host.locate(onlyFrom, at);
  const read =
    file === undefined ? [] : (documents.readFile(file, at, {}, log.report) ?? host.missing(file));
  return [
    ...listed.map((text) => literal(text.trim(), at)),
    ...read.flatMap(({ tree }) => itemsOf(tree)),
  ];
}

/** `plain` is the run without these flags. Its layers are mixed only if a key is ambiguous. */
export function readKeys(plain: TargetRun, options: KeyFlags, at: Place): BakeKeys {
  let scope: Scope | undefined;
  const exists = (path: KeyPath): boolean =>
    attempt(ignore, () => {
      if (!scope) {
        const quiet = plain.probe();
        scope = quiet.scope(quiet.mix(quiet.active), quiet.active);
      }
      return scope.find(path);
    }) !== undefined;
  const choosePath = (text: string, below: KeyPath = [], preferred = toPath): KeyPath =>
    bestReading(readingsOf(text, preferred), (path) => exists([...below, ...path]));

  const base = options.base === undefined ? plain.target.base : { value: choosePath(options.base), at };
  return {
    base,
    only: readOnlyKeys(options, plain.session, at)?.map((node) => ({
      value: choosePath(textOf(node, 'a key'), base?.value),
      at: node,
    })),
    overrides:
      options.set &&
      layersFromSet(options.set, (name) =>
        name.startsWith('/') ? choosePath(name, [], splitName) : splitName(name),
      ),
  };
}
