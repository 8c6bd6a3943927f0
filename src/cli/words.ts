import { fail } from '../diagnostics/problem.js';
import { listOf } from '../diagnostics/wording.js';
import { isUrl } from '../host/locations.js';
import { placeIn } from '../pipeline/call.js';
import { targetsNamed } from '../pipeline/open-project.js';
import type { Session } from '../pipeline/session.js';
import type { Target } from '../project/project.js';
import { targetFrom } from '../project/read-target.js';
import { checkNames } from '../project/variants.js';
import { mapping } from '../tree/build.js';
import { Fields } from '../tree/fields.js';
import type { Params } from '../tree/scope.js';

export function isParam(word: string): boolean {
  return /^[^=/\\]+=/.test(word);
}

/** Tells a command's `name=value` words from its others. */
export function splitWords(words: readonly string[]): { names: string[]; params: Params } {
  const pairs = words
    .filter(isParam)
    .map((word) => [word.slice(0, word.indexOf('=')), word.slice(word.indexOf('=') + 1)] as const);
  return { names: words.filter((word) => !isParam(word)), params: Object.fromEntries(pairs) };
}

/** A target with no settings of its own, for a recipe that the command line gives. */
export function looseTarget({ host }: Session, recipe: Target['recipe']): Target {
  const at = 'kind' in recipe ? recipe : recipe.at;
  return targetFrom('config', new Fields(mapping(new Map(), at), 'the target'), host, recipe);
}

function namedTarget(session: Session, name: string | undefined): Target {
  const { project, host } = session;
  const { targets } = project;
  const found = targets.find((target) => target.name === (name ?? 'config')) ?? (name === undefined && targets[0]);
  if (found && (name !== undefined || targets.length === 1 || found.name === 'config')) return found;
  if (name === undefined) {
    fail(
      'usage',
      'the project has several targets',
      undefined,
      `name one: ${listOf(targets.map((each) => each.name))}`,
    );
  }
  const location = host.locate(name, host.cwd);
  if (!/[./\\]/.test(name) && !isUrl(location) && host.kindOf(location) !== 'file') targetsNamed(project, [name]);
  return looseTarget(session, { value: location, at: placeIn(host.cwd, 'the command line') });
}

/** The one target or recipe that the words name (by default the only target, or `config`), and their parameters. */
export function oneTarget(session: Session, words: readonly string[]): { target: Target; params: Params } {
  const { names, params } = splitWords(words);
  if (names.length > 1) {
    fail(
      'usage',
      `this takes one target, but was given ${listOf(names, 'and')}`,
      undefined,
      'write a parameter as name=value',
    );
  }
  const target = namedTarget(session, names[0]);
  checkNames([target], params);
  return { target, params };
}

/** The end of a command's `--help`. */
export function examples(...lines: readonly string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  prebake ${line}`).join('\n')}`;
}

/** Gathers the values of an option that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
