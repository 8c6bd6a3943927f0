// A bundler reads `.env.local` in a build too. We do not, so that a build is the same on every
// machine, and a team that relied on that file must be told.
import { dirname, join } from 'node:path';
import { attempt, ignore, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { Source } from '../../../base/diagnostics/source.js';
import { listOf } from '../../../base/diagnostics/wording.js';
import { peekAt } from '../../../base/host/files/files.js';
import type { Host } from '../../../base/host/host.js';
import { remember } from '../../../base/tree/memo.js';
import { childOf, childrenOf } from '../../../base/tree/walk.js';
import { dotenv } from '../../../stages/formats/dotenv.js';
import type { Ingredient } from '../../../stages/recipe/ingredient.js';
import { isPublicName } from '../../../stages/sources/other-tools/dotenv/names.js';
import type { TargetRun } from '../../target-run.js';
import { locateIngredient, selectWithUncommitted } from './env-files.js';

/** A file that the bundler reads. */
interface BundlerFile {
  readonly path: string;
  /** The ingredient that names it, or else one beside it. */
  readonly ingredient: Ingredient;
  readonly isPassedOver: boolean;
}

/** The line that wins for a name. */
interface Winner {
  readonly file: BundlerFile;
  readonly text: string;
}

/** The active variant's files, weakest first, with the `.local` ones that the recipe leaves out. */
function listBundlerFiles(run: TargetRun): BundlerFile[] {
  const listed = selectWithUncommitted(run.active, run).flatMap((ingredient) => {
    const path = ingredient.kind === 'dotenv' ? locateIngredient(ingredient, run) : undefined;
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

/** A passed-over file must not become an input of the build, so it is read apart from the layers. */
function findWinners(files: readonly BundlerFile[], host: Host): Map<string, Winner> {
  const context = { yaml: '1.2', dialect: 'dotenv', limits: host.limits, report: ignore } as const;
  const winners = new Map<string, Winner>();
  for (const file of files) {
    const source = new Source(file.path, peekAt(file.path));
    const [lines] = attempt(ignore, () => dotenv.parse(source, context)) ?? [];
    for (const [name, node] of lines ? childrenOf(lines) : []) {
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
  winners: ReadonlyMap<string, Winner>,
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

/** Names the public variables that the bundler would take from a file which this build does not read. */
export function findPassedOverNames(run: TargetRun): Problem[] {
  const { host } = run.session;
  const hasPublicNames = run.reader
    .recipesRead()
    .flat()
    .some(({ ingredients }) => ingredients.some((node) => childOf(node, 'inline')));
  const winners = findWinners(hasPublicNames ? listBundlerFiles(run) : [], host);
  const names = new Map<BundlerFile, string[]>();
  for (const [name, { file }] of winners) {
    const origin = isPublicName(name, file.ingredient) && traceName(name, winners, host);
    if (origin) {
      remember(names, origin, () => []).push(name);
    }
  }
  return Array.from(names, ([{ path, ingredient }, passed]) => {
    const message = `the bundler would take ${listOf(passed, 'and', Infinity)} from ${host.nameOf(path)}, which no build reads`;
    const hint =
      'to ship such a value, set its variable for the build, or commit it in another file';
    return warning('ignored-file', message, ingredient.value, hint);
  });
}
