// The arguments that several commands share: their definitions for commander, and their reading. A
// positional word is a parameter (`env=prod`), or else names a target or a recipe file.
//
// A target is one named configuration of the project, and a recipe is the file that lists its
// sources. A recipe that is given by its path gets a target with default settings.
import { Argument, Option } from 'commander';
import { fail } from '../base/diagnostics/problem.js';
import type { Place } from '../base/diagnostics/source.js';
import { formatNameList } from '../base/diagnostics/wording.js';
import type { Host } from '../base/host/host.js';
import { isUrl } from '../base/host/locations.js';
import { SettingFields } from '../base/options/fields.js';
import { mapping } from '../base/tree/build.js';
import type { Params } from '../base/tree/params.js';
import { failUnknownTarget } from '../pipeline/open-project.js';
import type { Session } from '../pipeline/session.js';
import type { Target } from '../stages/project/project.js';
import { buildTarget } from '../stages/project/read-target.js';
import { checkNames } from '../stages/project/variants.js';
import { createInlinePlace } from '../stages/recipe/ingredient.js';

export const createJsonOption = (): Option => new Option('--json', 'print the result as JSON');

/** The positional argument for `splitWords`. `parameters` ends its help text. */
export function createTargetsArgument(parameters: string): Argument {
  return new Argument('[target | name=value...]', `the targets (default: all), and ${parameters}`);
}

/** The positional argument for `chooseOneTarget`. */
export function createOneTargetArgument(): Argument {
  return new Argument(
    '[target | recipe | name=value...]',
    'a target or a recipe file, and parameters',
  );
}

/** Formats example command lines for the end of `--help`. */
export function formatExamples(...lines: readonly string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  prebake ${line}`).join('\n')}`;
}

/** Gathers the values of an option that may be repeated. */
export function collectOptionValues(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function isParam(word: string): boolean {
  return /^[^=/\\]+=/.test(word);
}

/** Splits a command's words into `name=value` parameters and the rest. */
export function splitWords(words: readonly string[]): { names: string[]; params: Params } {
  const pairs = words
    .filter(isParam)
    .map((word) => [word.slice(0, word.indexOf('=')), word.slice(word.indexOf('=') + 1)] as const);
  return { names: words.filter((word) => !isParam(word)), params: Object.fromEntries(pairs) };
}

/** The place of what the command line gives. Paths in it are relative to the working folder. */
export function toCommandLinePlace(host: Host): Place {
  return createInlinePlace(host.cwd, 'the command line');
}

/** A target with no settings of its own, for a recipe that the command line gives. */
export function createAdHocTarget({ host }: Session, recipe: Target['recipe']): Target {
  const at = 'kind' in recipe ? recipe : recipe.at;
  return buildTarget('config', new SettingFields(mapping(new Map(), at), 'the target'), host, {
    recipe,
  });
}

function findNamedTarget(session: Session, name: string | undefined): Target {
  const { project, host } = session;
  const { targets } = project;
  const found = targets.find((target) => target.name === (name ?? 'config'));
  if (found) {
    return found;
  }
  if (name === undefined) {
    const [only, other] = targets;
    if (only && !other) {
      return only;
    }
    const hint = `name one: ${formatNameList(targets.map((each) => each.name))}`;
    fail('usage', 'the project has several targets', undefined, hint);
  }
  const location = host.locate(name, host.cwd);
  const isRecipe = /[./\\]/.test(name) || isUrl(location) || host.kindOf(location) === 'file';
  if (!isRecipe) {
    failUnknownTarget(project, name);
  }
  return createAdHocTarget(session, { value: location, at: toCommandLinePlace(host) });
}

/**
 * The one target or recipe that the words name, and their parameters. With no name, it is the
 * target `config`, or the project's only target.
 */
export function chooseOneTarget(
  session: Session,
  words: readonly string[],
): { target: Target; params: Params } {
  const { names, params } = splitWords(words);
  if (names.length > 1) {
    const hint = 'write a parameter as name=value';
    fail(
      'usage',
      `this takes one target, but was given ${formatNameList(names, 'and')}`,
      undefined,
      hint,
    );
  }
  const target = findNamedTarget(session, names[0]);
  // Fails for a parameter that the target does not declare, if it declares any.
  checkNames([target], params);
  return { target, params };
}
