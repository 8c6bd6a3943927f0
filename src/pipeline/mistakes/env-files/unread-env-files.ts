// Finds `.env.<name>` files that no build reads. Tools such as Vite find `.env.staging` by its
// name, but our recipe (the project's list of sources, or "ingredients") reads it only if `staging`
// is a declared value of a parameter.
import { basename, dirname, join } from 'node:path';
import { tryStep, ignore, type Problem, warning } from '../../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../../base/diagnostics/source.js';
import { findNearestName } from '../../../base/diagnostics/wording.js';
import { listFolderNames, peekFileText } from '../../../base/host/files/files.js';
import { findGitIgnored } from '../../../base/host/processes/git.js';
import { parseEnvFileName } from '../../../stages/sources/other-tools/dotenv/names.js';
import type { TargetRun } from '../../target-run.js';
import { isForOtherTarget, isProjectFolder, hasOtherUse } from '../unread-files.js';
import { type SelectedEnvFile, locateIngredient, selectWithUncommitted } from './env-files.js';

interface NamedEnvFile {
  readonly path: string;
  /** The environment that it is named for. */
  readonly env: string;
}

/** Each `.env.<name>` that lies beside the files of a build, and is none of them. */
function listCandidates(files: readonly SelectedEnvFile[], run: TargetRun): NamedEnvFile[] {
  const paths = new Set(files.flatMap(({ ingredient }) => locateIngredient(ingredient, run) ?? []));
  const folders = [...paths].filter((path) => parseEnvFileName(basename(path))).map(dirname);
  return [...new Set(folders)]
    .filter((folder) => isProjectFolder(folder, run.session.host))
    .flatMap((folder) => listFolderNames(folder).map((name) => join(folder, name)))
    .filter((path) => !paths.has(path))
    .flatMap((path) => {
      const name = parseEnvFileName(basename(path));
      // Skip samples such as `.env.example`, `.env.defaults`, and names that end in `.local`.
      const env = name?.kind === 'values' && !name.isLocal ? name.env : undefined;
      return env === undefined ? [] : { path, env };
    });
}

/**
 * A place that covers the file, so that a comment in its first line can turn the warning off. It is
 * marked secret, so no excerpt is shown.
 */
function placeFile(path: string, { session }: TargetRun): Place {
  return toWholePlace(new Source(session.host.nameOf(path), peekFileText(path), { secret: true }));
}

function describeUnread({ path, env }: NamedEnvFile, run: TargetRun): Problem {
  const { params } = run.target;
  const at = placeFile(path, run);
  const parameter = params.find(({ values }) => values.includes(env))?.name;
  if (parameter !== undefined) {
    const message = `${at.source.name} is named for ${parameter}=${env}, but no variant reads it`;
    const hint = `have the recipe read \`.env.{${parameter}}\`, with \`optional: true\``;
    return warning('unused-file', message, at, hint);
  }
  const values = params.flatMap((each) => each.values);
  const meant = findNearestName(env, values);
  const message = `there is no environment \`${env}\`, so nothing reads ${at.source.name}`;
  const hint =
    meant === undefined
      ? `add \`${env}\` to the parameter's \`values\` in the project file`
      : `did you mean .env.${meant}?`;
  return warning('unused-file', message, at, hint);
}

/**
 * Reports a file that is `only: local`, and so is read by no build, although git no longer ignores
 * it. `init` marks ignored files so, and the team may have committed this one since.
 */
function describeLocal({ path, env }: NamedEnvFile, run: TargetRun): Problem[] {
  // A parameter's first value is taken to be development, where a local file is usual.
  const isForDevelopment = run.target.params.some(({ values }) => values[0] === env);
  if (isForDevelopment || findGitIgnored(run.session.host, [path]).has(path)) {
    return [];
  }
  const at = placeFile(path, run);
  const message = `${at.source.name} is \`only: local\` in the recipe, so no build reads it`;
  const hint = 'if it is committed now, select it without `only`';
  return [warning('unused-file', message, at, hint)];
}

/**
 * Names each `.env.<name>` whose values reach no build. `files` are the `.env` files that builds do
 * read, and a variant is one choice of parameter values.
 */
export function findUnreadEnvFiles(files: readonly SelectedEnvFile[], run: TargetRun): Problem[] {
  const { session, target, variants, reader } = run;
  const candidates = target.params.length > 0 ? listCandidates(files, run) : [];
  if (candidates.length === 0) {
    return [];
  }
  const ingredients = new Set(variants.flatMap((params) => selectWithUncommitted(params, run)));
  const selected = { entries: reader.recipesRead().flat(), ingredients, layers: [] };
  return candidates.flatMap((candidate) => {
    const { path } = candidate;
    const reading = [...ingredients].find((each) => locateIngredient(each, run) === path);
    if (reading) {
      const isLocal = reading.kind === 'dotenv' && reading.only === 'local';
      return isLocal ? describeLocal(candidate, run) : [];
    }
    const isFile = tryStep(ignore, () => session.host.kindOf(path)) === 'file';
    // Another use is that it was read anyway, that the recipe may name it, or that we write it.
    const isUnread =
      isFile && !hasOtherUse(path, selected, session) && !isForOtherTarget(path, run);
    return isUnread ? describeUnread(candidate, run) : [];
  });
}
