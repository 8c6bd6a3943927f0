// Reads the key paths in the flags `--base`, `--only`, `--only-from` and `--set` of `bake`. A key
// such as `a:b` may be one key or two, so the configuration is consulted to see which exists.
//
// `bake` prints one configuration. `--base` makes a section its root, `--only` and `--only-from`
// keep some keys below that, and `--set` adds values on top of all the files.
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { listSettingItems, readSettingText } from '../../base/options/fields.js';
import { literal } from '../../base/tree/build.js';
import type { Node, EvaluationScope } from '../../base/tree/node.js';
import {
  chooseKeyReading,
  type KeyPath,
  listKeyReadings,
  splitName,
  toPath,
} from '../../base/tree/path.js';
import type { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { PlacedSetting } from '../../stages/project/project.js';
import { parseSetOptions } from '../../stages/sources/args.js';
import type { Layer } from '../../stages/sources/source.js';

export interface KeyFlags {
  readonly set?: string[];
  readonly only?: string[];
  readonly onlyFrom?: string;
  readonly base?: string;
}

interface BakeKeys {
  readonly base: PlacedSetting<KeyPath> | undefined;
  readonly only: PlacedSetting<KeyPath>[] | undefined;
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
  // Split at commas, except inside a quoted key: `a,b["c,d"]` gives `a` and `b["c,d"]`.
  const listed = (only ?? []).flatMap(
    (list) => list.match(/(?:\["(?:[^"\\]|\\.)*"\]|[^,])+/g) ?? [],
  );
  const file = onlyFrom === undefined ? undefined : host.locate(onlyFrom, at);
  const read =
    file === undefined ? [] : (documents.readFile(file, at, {}, log.report) ?? host.missing(file));
  return [
    ...listed.map((text) => literal(text.trim(), at)),
    ...read.flatMap(({ tree }) => listSettingItems(tree)),
  ];
}

/** `plain` is the run without these flags. Its files are merged only if a key is ambiguous. */
export function readKeys(plain: TargetRun, options: KeyFlags, at: Place): BakeKeys {
  let scope: EvaluationScope | undefined;
  const exists = (path: KeyPath): boolean =>
    tryStep(ignore, () => {
      if (!scope) {
        // A copy of the run that reports nothing. Merge its files for the chosen parameters
        // (`active`), into a scope that evaluates only the keys that are looked up.
        const quiet = plain.probe();
        scope = quiet.scope(quiet.mix(quiet.active), quiet.active);
      }
      return scope.find(path);
    }) !== undefined;
  // Takes the first reading of `text` that exists under `below`, else the one that matches
  // furthest. `preferred` parses the reading to try first: `toPath` takes `a.b` or the pointer
  // `/a/b`, and `splitName` splits at `.`, `:` and `__`.
  const choosePath = (text: string, below: KeyPath = [], preferred = toPath): KeyPath =>
    chooseKeyReading(listKeyReadings(text, preferred), (path) => exists([...below, ...path]));

  const base =
    options.base === undefined ? plain.target.base : { value: choosePath(options.base), at };
  return {
    base,
    only: readOnlyKeys(options, plain.session, at)?.map((node) => ({
      value: choosePath(readSettingText(node, 'a key'), base?.value),
      at: node,
    })),
    overrides:
      options.set &&
      parseSetOptions(options.set, (name) =>
        // `--set` may add a new key, so only a name that could be a pointer is looked up.
        name.startsWith('/') ? choosePath(name, [], splitName) : splitName(name),
      ),
  };
}
