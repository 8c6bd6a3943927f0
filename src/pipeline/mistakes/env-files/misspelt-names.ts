// Finds misspelt names in `.env` files, where any name is valid. `VITE_APY` in `.env.production`
// would leave production with the `VITE_API` of `.env`.
import { labelPlace, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { findNearestName } from '../../../base/diagnostics/wording.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import { toLooseKey } from '../../../base/tree/path.js';
import type { TargetRun } from '../../target-run.js';
import type { SelectedEnvFile } from './env-files.js';

/** Groups of real words that differ by a letter or two, and are not typos of each other. */
const DISTINCT_WORDS = [
  ['api', 'app'],
  ['http', 'https'],
  ['ws', 'wss'],
  ['ssh', 'ssl', 'sso', 'ssr'],
  ['ses', 'sms', 'sns', 'sqs'],
  ['ga', 'gtm', 'gcp', 'gcs'],
  ['host', 'post', 'port', 'sort', 'cost'],
];

/** Removes the common prefix and the common suffix of two strings. */
function trimShared(a: string, b: string): [string, string] {
  const shortest = Math.min(a.length, b.length);
  let [start, end] = [0, 0];
  while (start < shortest && a[start] === b[start]) {
    start++;
  }
  while (end < shortest - start && a.at(-1 - end) === b.at(-1 - end)) {
    end++;
  }
  return [a.slice(start, a.length - end), b.slice(start, b.length - end)];
}

/** Whether two names differ on purpose, like `URL_EN` and `URL_ES`, or `API_URL` and `APP_URL`. */
function differInWord(a: string, b: string): boolean {
  const [own = [], other = []] = [a, b].map((name) => name.toLowerCase().split('_'));
  const words = [
    ...own.filter((word) => !other.includes(word)),
    ...other.filter((word) => !own.includes(word)),
  ];
  return (
    words.every((word) => word.length <= 2) ||
    DISTINCT_WORDS.some((group) => words.every((word) => group.includes(word)))
  );
}

/**
 * Whether two names differ only in case or underscores, by one letter, or by two swapped letters.
 * Allowing two typos would match `DB_HOST` with `DB_PORT`.
 */
function isOneTypoApart(a: string, b: string): boolean {
  const [own, other] = trimShared(toLooseKey(a), toLooseKey(b));
  if (own === other) {
    return true;
  }
  if (/^\d+$/.test(own + other)) {
    return false;
  }
  const isSwap = own.length === 2 && other === [...own].reverse().join('');
  return isSwap || (own.length <= 1 && other.length <= 1 && !differInWord(a, b));
}

/**
 * A label such as `env=production`, for a file whose variants (the choices of parameters under
 * which it is read) all have one value of a parameter.
 */
function describeEnvironment(
  { variants }: SelectedEnvFile,
  { target }: TargetRun,
): string | undefined {
  const shared = target.params
    .filter(({ values }) => values.length > 1)
    .filter(({ name }) => variants.every((each) => each[name] === variants[0]?.[name]))
    .map(({ name }) => `${name}=${variants[0]?.[name]}`);
  return shared.length > 0 ? shared.join(' ') : undefined;
}

/** The lines of each environment's own files. Those of shared files are under `undefined`. */
function groupLines(
  files: readonly SelectedEnvFile[],
  run: TargetRun,
): Map<string | undefined, Map<string, Node>> {
  const groups = new Map<string | undefined, Map<string, Node>>();
  for (const file of files) {
    const group = getOrCreate(
      groups,
      describeEnvironment(file, run),
      () => new Map<string, Node>(),
    );
    file.lines.forEach((line, name) => group.set(name, line));
  }
  return groups;
}

/**
 * Reports each name that only one environment has, if it is one typo from a name which that
 * environment lacks.
 */
export function findMisspeltNames(files: readonly SelectedEnvFile[], run: TargetRun): Problem[] {
  const groups = groupLines(files, run);
  const linesByName = new Map<string, Node[]>();
  for (const lines of groups.values()) {
    lines.forEach((line, name) => getOrCreate(linesByName, name, () => []).push(line));
  }
  const declared = run.plan.schema?.type?.properties;
  const blamed = new Set<string>();
  const problems: Problem[] = [];
  // Of two environments that spell a name in two ways, only the later one is reported.
  for (const [environment, lines] of [...groups].reverse()) {
    const unset = [...linesByName.keys()].filter((name) => !lines.has(name) && !blamed.has(name));
    for (const [name, line] of environment === undefined ? [] : lines) {
      const isAlone = linesByName.get(name)?.length === 1 && !declared?.has(name);
      const meant = isAlone ? findNearestName(name, unset) : undefined;
      if (meant === undefined || !isOneTypoApart(name, meant)) {
        continue;
      }
      blamed.add(name);
      const [other = line] = linesByName.get(meant) ?? [];
      const message = `only ${environment} has \`${name}\`, and it does not set \`${meant}\``;
      const places = [getKeyPlace(line), labelPlace(getKeyPlace(other), 'the other name')];
      const hint = `did you mean \`${meant}\`?`;
      problems.push({ ...warning('misspelt-name', message, places, hint), key: name });
    }
  }
  return problems;
}
