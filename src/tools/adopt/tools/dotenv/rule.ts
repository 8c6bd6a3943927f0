// The old tool's rule for finding `.env` files, as a recipe. It names the files by pattern, so that
// one which a teammate adds later counts.
import { doubleBraces } from '../../../../stages/recipe/format-text.js';
import type { Folder, RecipeItem } from '../../layout.js';
import { uncommitted } from '../../uncommitted-files.js';
import type { Reader } from './reader.js';

/** Stands for any environment that the team may add, when git is asked what it would ignore. */
const FUTURE_ENVIRONMENT = 'future-environment';

interface EnvFolder {
  readonly folder: Folder;
  readonly reader: Reader;
  readonly environments: readonly string[];
  /** Whether the folder has a file such as `.env.example`. */
  readonly hasSample: boolean;
}

/** The file names, weakest first. */
function listPatterns({ folder, reader }: EnvFolder): string[] {
  const defaults = folder.files.filter((name) => /^\.env\.defaults(\.local)?$/.test(name));
  const middle = reader.localWins ? ['.env.{env}', '.env.local'] : ['.env.local', '.env.{env}'];
  return [...defaults, '.env', ...middle, '.env.{env}.local'];
}

/** Gives a test of whether the file of a name is, or would be, one machine's own. */
function findLocalNames(names: readonly string[], place: EnvFolder): (name: string) => boolean {
  const { host, prefix, files } = place.folder;
  const local = uncommitted(
    host,
    names.map((name) => ({ path: prefix + name, local: name.endsWith('.local') })),
  );
  // Where a server has a sample and no `.env`, each developer copies the one to the other.
  if (!place.reader.inline && place.hasSample && !files.includes('.env')) {
    local.add(`${prefix}.env`);
  }
  return (name) => local.has(prefix + name);
}

const oneOrAll = (values: readonly string[]): RecipeItem['env'] =>
  values.length > 1 ? values : values[0];

/** `options` are those of every `dotenv` ingredient. */
export function writeRule(place: EnvFolder, options: RecipeItem['options']): RecipeItem[] {
  const { folder, reader, environments } = place;
  const patterns = listPatterns(place);
  const fill = (pattern: string, env: string): string => pattern.replace('{env}', () => env);
  const names = patterns.flatMap((pattern) =>
    [FUTURE_ENVIRONMENT, ...environments].map((env) => fill(pattern, env)),
  );
  const isLocal = findLocalNames([...new Set(names)], place);
  return patterns.flatMap((pattern) => {
    const itemLike = (env: string): RecipeItem => ({
      pattern: doubleBraces(folder.prefix) + pattern,
      kind: 'dotenv',
      options: {
        ...options,
        only: isLocal(fill(pattern, env)) ? 'local' : undefined,
        optional: true,
      },
    });
    const usual = itemLike(FUTURE_ENVIRONMENT);
    if (pattern === '.env.local' && reader.localWins) {
      return { ...usual, unless: 'test' };
    }
    // Git may ignore one environment's file, and not the others.
    const exceptions = environments.filter(
      (env) => isLocal(fill(pattern, env)) !== isLocal(fill(pattern, FUTURE_ENVIRONMENT)),
    );
    const [first] = exceptions;
    const some = oneOrAll(exceptions);
    return first === undefined
      ? usual
      : [
          { ...usual, unless: some },
          { ...itemLike(first), env: some },
        ];
  });
}
