import { dirname, join } from 'node:path';
import { tryStep, ignore, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { toVariablePlace, Source } from '../../../base/diagnostics/source.js';
import { formatNameList } from '../../../base/diagnostics/wording.js';
import { peekFileText } from '../../../base/host/files/files.js';
import type { Host } from '../../../base/host/host.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { getChild, listChildren } from '../../../base/tree/walk.js';
import { dotenv } from '../../../stages/formats/dotenv.js';
import type { SelectedIngredient } from '../../../stages/recipe/ingredient.js';
import { isPublicName } from '../../../stages/sources/other-tools/dotenv/names.js';
import { listNames } from '../../layers/dotenv-names.js';
import type { TargetRun } from '../../target-run.js';
import { type SelectedEnvFile, locateIngredient, selectWithUncommitted } from './env-files.js';

// Finds public variables (`VITE_…`, `NEXT_PUBLIC_…`) that a bundler would put into the page, but
// that `config` does not get. There are two causes:
// - A bundler reads `.env.local` in a build too. We pass over it, so all machines build the same.
// - A bundler takes any variable with its prefix. We take only those that a file or the schema
//   names, since the type of `config` must not depend on the machine.
//
// An ingredient is one source that the project's recipe lists, such as `{ dotenv: .env }`. Its
// `inline` gives the public prefixes, and `only: local` keeps it out of builds.

/** A file that the bundler reads. */
interface BundlerFile {
  readonly path: string;
  /** The ingredient that names the file or, if none does, that of a neighbouring file. */
  readonly ingredient: SelectedIngredient;
  /** Whether our build leaves it unread. */
  readonly isPassedOver: boolean;
}

/** The line that wins for a name. */
interface WinningLine {
  readonly file: BundlerFile;
  readonly text: string;
}

/**
 * The files for this build's parameters (`run.active`), lowest precedence first, with the `.local`
 * ones that the recipe leaves out.
 */
function listBundlerFiles(run: TargetRun): BundlerFile[] {
  const listed = selectWithUncommitted(run.active, run).flatMap((ingredient) => {
    const path = ingredient.kind === 'dotenv' ? locateIngredient(ingredient, run) : undefined;
    // A `namesOnly` file, such as .env.example, only says which names exist.
    const hasValues = path !== undefined && !ingredient.fields.bool('namesOnly');
    return hasValues ? { path, ingredient, isPassedOver: ingredient.only === 'local' } : [];
  });
  const addUnlisted = (beside: BundlerFile, path: string): BundlerFile[] =>
    listed.some((file) => file.path === path) ? [] : [{ ...beside, path, isPassedOver: true }];
  const last = listed.at(-1);
  return [
    ...listed.flatMap((file) => [file, ...addUnlisted(file, `${file.path}.local`)]),
    ...Object.values(run.active).flatMap((value) =>
      last ? addUnlisted(last, join(dirname(last.path), `.env.${value}.local`)) : [],
    ),
  ];
}

/**
 * The winning line of each name. The files are read outside the host, so that a passed-over one
 * does not become an input of the build.
 */
function findWinners(files: readonly BundlerFile[], host: Host): Map<string, WinningLine> {
  const context = { yaml: '1.2', dialect: 'dotenv', limits: host.limits, report: ignore } as const;
  const winners = new Map<string, WinningLine>();
  for (const file of files) {
    const source = new Source(file.path, peekFileText(file.path));
    const [lines] = tryStep(ignore, () => dotenv.parse(source, context)) ?? [];
    for (const [name, node] of lines ? listChildren(lines) : []) {
      const text = node.kind === 'scalar' ? String(node.value) : '';
      const below = winners.get(name);
      // A local line that repeats the committed one changes nothing.
      if (!file.isPassedOver || below?.text !== text) {
        winners.set(name, { file, text });
      }
    }
  }
  return winners;
}

/** The passed-over file that gives a name its value, or that gives one to a `$NAME` in it. */
function traceName(
  name: string,
  winners: ReadonlyMap<string, WinningLine>,
  host: Host,
): BundlerFile | undefined {
  const reached = new Set([name]);
  for (const each of reached) {
    // A variable wins over every file, for the bundler as for us.
    const winner = host.env[each] === undefined ? winners.get(each) : undefined;
    if (winner?.file.isPassedOver) {
      return winner.file;
    }
    for (const [, other = ''] of winner?.text.matchAll(/(?<!\\)\$\{?(\w+)/g) ?? []) {
      reached.add(other);
    }
  }
  return undefined;
}

/**
 * Reports the public variables that the bundler would take from a file which this build does not
 * read.
 */
export function findPassedOverNames(run: TargetRun): Problem[] {
  const { host } = run.session;
  // Whether any ingredient of the recipes read so far, selected or not, has `inline`.
  const hasPublicNames = run.reader
    .recipesRead()
    .flat()
    .some(({ ingredients }) => ingredients.some((node) => getChild(node, 'inline')));
  const winners = findWinners(hasPublicNames ? listBundlerFiles(run) : [], host);
  const names = new Map<BundlerFile, string[]>();
  for (const [name, { file }] of winners) {
    const origin = isPublicName(name, file.ingredient) && traceName(name, winners, host);
    if (origin) {
      getOrCreate(names, origin, () => []).push(name);
    }
  }
  return Array.from(names, ([{ path, ingredient }, passed]) => {
    const message = `the bundler would take ${formatNameList(passed, 'and', Infinity)} from ${host.nameOf(path)}, which no build reads`;
    const hint =
      'to ship such a value, set its variable for the build, or commit it in another file';
    return warning('ignored-file', message, ingredient.value, hint);
  });
}

/** What Vite, Expo and Vercel set by themselves. */
const SET_BY_TOOLS = /_VERCEL_|^VITE_(USER_NODE_ENV$|CJS_|DEBUG_)|^EXPO_PUBLIC_PROJECT_ROOT$/;

/**
 * Reports each public variable that is set for this build or dev server, but is not a key of
 * `config`.
 */
export function findUnnamedVariables(files: readonly SelectedEnvFile[], run: TargetRun): Problem[] {
  const { session, overlay, active, plan } = run;
  const given = Object.keys(session.host.env).filter(
    (name) =>
      !SET_BY_TOOLS.test(name) &&
      files.some(({ ingredient }) => isPublicName(name, ingredient)) &&
      !files.some(({ lines }) => lines.has(name)),
  );
  if (given.length === 0) {
    return [];
  }
  // `overlay.layers` has the values of uncommitted files too. `from` has a parameter's variables.
  const known = new Set([
    ...overlay
      .layers(active)
      .flatMap((layer) => listNames(layer, layer.ingredient?.fields.path('at'))),
    ...(plan.schema?.type?.properties?.keys() ?? []),
    ...run.target.params.flatMap(({ from }) => from),
  ]);
  return given
    .filter((name) => !known.has(name))
    .map((name) => {
      const message = `\`${name}\` is set, but no committed .env file names it, so \`config\` lacks it`;
      return warning(
        'missed-key',
        message,
        toVariablePlace(name),
        'name it in .env, or in a `namesOnly` file such as .env.example',
      );
    });
}
