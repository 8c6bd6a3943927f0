// Recognises a package's `.env` files for `init`, and describes a recipe that reads them as the
// package's present tool does. A sample is a file such as `.env.example`, which gives only names.
//
// A recipe lists the files to merge, in order; each item is an "ingredient". A reader describes the
// present tool, and its `inline` has the prefixes of the names that a bundler writes into the page.
// Its `as` names the tool's syntax, and `localWins` says that `.env.local` wins over an
// environment's file and is not read in tests.
import { findPosition } from '../../../../base/diagnostics/source.js';
import { formatNameList } from '../../../../base/diagnostics/wording.js';
import type { Host } from '../../../../base/host/host.js';
import { getKeyPlace } from '../../../../base/tree/build.js';
import { getChild, listChildKeys } from '../../../../base/tree/walk.js';
import { doubleBraces } from '../../../../stages/recipe/format-text.js';
import { parseEnvFileName } from '../../../../stages/sources/other-tools/dotenv/names.js';
import { readDataDocuments, listScalarEntries } from '../../examine.js';
import { type DetectedBundler, findBundler } from '../../fit/find-bundler.js';
import { findUncommittedPaths } from '../../git-files.js';
import type { Folder, Layout, LayoutFile, RecipeItem, Recognise } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';
import { printInlineYaml, SCHEMA_FILE } from '../../setup.js';
import { hasStandardValidator, noteOtherValidators } from '../../validator/adopt-validator.js';
import { findDotenvReader, type DotenvReader } from './reader.js';

/** A sample name, for asking git whether it would ignore the file of an environment added later. */
const FUTURE_ENVIRONMENT = 'future-environment';

interface DotenvFolder {
  readonly folder: Folder;
  readonly reader: DotenvReader;
  readonly environments: readonly string[];
  /** Whether the folder has a file such as `.env.example`. */
  readonly hasSample: boolean;
}

/** The file names, weakest first. */
function listPatterns({ folder, reader }: DotenvFolder): string[] {
  const defaults = folder.files.filter((name) => /^\.env\.defaults(\.local)?$/.test(name));
  const middle = reader.localWins ? ['.env.{env}', '.env.local'] : ['.env.local', '.env.{env}'];
  return [...defaults, '.env', ...middle, '.env.{env}.local'];
}

/** Gives a function that tells whether a file is uncommitted, or would be if it existed. */
function findLocalNames(names: readonly string[], place: DotenvFolder): (name: string) => boolean {
  const { host, prefix, files } = place.folder;
  const local = findUncommittedPaths(
    host,
    names.map((name) => ({ path: prefix + name, local: name.endsWith('.local') })),
  );
  // In a server with `.env.example` and no `.env`, each developer makes a private `.env` from it.
  if (!place.reader.inline && place.hasSample && !files.includes('.env')) {
    local.add(`${prefix}.env`);
  }
  return (name) => local.has(prefix + name);
}

const oneOrAll = (values: readonly string[]): RecipeItem['env'] =>
  values.length > 1 ? values : values[0];

/**
 * The recipe's items. They name files by pattern, as the old tool does, so that a file which is
 * added later counts. `options` are those of every `dotenv` ingredient.
 */
function listPatternItems(place: DotenvFolder, options: RecipeItem['options']): RecipeItem[] {
  const { folder, reader, environments } = place;
  const patterns = listPatterns(place);
  const fill = (pattern: string, env: string): string => pattern.replace('{env}', () => env);
  const names = patterns.flatMap((pattern) =>
    [FUTURE_ENVIRONMENT, ...environments].map((env) => fill(pattern, env)),
  );
  const isLocal = findLocalNames([...new Set(names)], place);
  return patterns.flatMap((pattern) => {
    const createItem = (env: string): RecipeItem => ({
      pattern: doubleBraces(folder.prefix) + pattern,
      kind: 'dotenv',
      options: {
        ...options,
        // `only: local` keeps an uncommitted file out of every build.
        only: isLocal(fill(pattern, env)) ? 'local' : undefined,
        optional: true,
      },
    });
    // An item applies to every environment, unless its `env` lists some or its `unless` excludes
    // some.
    const usual = createItem(FUTURE_ENVIRONMENT);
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
          { ...createItem(first), env: some },
        ];
  });
}

const AS_DOTENV = { format: 'env', dialect: 'dotenv' } as const;
const NAMES_FILE = 'recipes/names.env';

/** The files that are there, weakest first. */
function listFiles({ prefix, files }: Folder, { localWins }: DotenvReader): LayoutFile[] {
  const ranked = files.flatMap((name): (LayoutFile & { rank: number })[] => {
    const parsed = parseEnvFileName(name);
    const file = { path: prefix + name, kind: 'dotenv', local: name.endsWith('.local') } as const;
    if (parsed?.kind !== 'values') {
      return parsed?.kind === 'defaults' ? [{ ...file, rank: 0 }] : [];
    }
    if (parsed.env !== undefined) {
      return [{ ...file, env: parsed.env, rank: file.local ? 5 : 3 }];
    }
    return [{ ...file, rank: file.local ? (localWins ? 4 : 2) : 1 }];
  });
  return ranked.sort((a, b) => a.rank - b.rank);
}

function listVariableNames(host: Host, paths: readonly string[]): string[] {
  return [
    ...new Set(
      paths.flatMap((path) => readDataDocuments(host, path, AS_DOTENV).flatMap(listChildKeys)),
    ),
  ];
}

/** The lines whose values prebake cannot give as the tool did. */
function listLosses(host: Host, path: string, { as }: DotenvReader): string[] {
  const lines = readDataDocuments(host, path, AS_DOTENV).flatMap((node) => [
    ...listScalarEntries(node),
  ]);
  const describeMatches = (pattern: RegExp, what: string): string[] => {
    const names = lines
      .filter(([, { value }]) => pattern.test(String(value)))
      .map(([key]) => key.join());
    return names.length > 0 ? [`In ${path}, ${formatNameList(names, 'and')}: ${what}`] : [];
  };
  const runsCommands = as === 'shell' || as === 'dotenv-expand@1000';
  return [
    ...describeMatches(
      /^encrypted:/,
      'encrypted values are not decrypted. Start the program with `dotenvx run`, which gives them as variables.',
    ),
    ...(runsCommands
      ? describeMatches(/(?<!\\)\$\(.+\)/, 'a command in `$(…)` is not run, and stays text.')
      : []),
  ];
}

/**
 * The files that declare variables which no committed file gives a value. Without them, a name that
 * only a developer's own file has would not be read in production, or have a type.
 */
function declareMissingNames(
  host: Host,
  files: readonly LayoutFile[],
  samples: string[],
  reader: DotenvReader,
): Pick<Layout, 'newFiles' | 'settings'> {
  const local = findUncommittedPaths(host, files);
  const valued = listVariableNames(
    host,
    files.map(({ path }) => path).filter((path) => !local.has(path)),
  );
  const sampled = listVariableNames(host, samples);
  const own = listVariableNames(host, [...local]).filter(
    (name) => ![...valued, ...sampled].includes(name),
  );
  // Inlined names that no committed file gives a value need a schema to have a type.
  const untyped = [...sampled, ...own].filter(
    (name) => !valued.includes(name) && reader.inline?.some((prefix) => name.startsWith(prefix)),
  );
  const names = own.map((name) => `${name}=\n`).join('');
  const schema = untyped
    .map((name) => `${printInlineYaml(name)}: { type: string, required: false }\n`)
    .join('');
  return {
    newFiles: {
      ...(names && {
        [NAMES_FILE]: `# The variables that no committed file names. Values here are not read.\n${names}`,
      }),
      ...(schema && { [SCHEMA_FILE]: `# The build takes these from its variables.\n${schema}` }),
    },
    // `infer` lets the schema cover only some keys.
    settings: schema ? { schema: SCHEMA_FILE, unknownKeys: 'infer' } : {},
  };
}

/**
 * Notes a NODE_ENV in an uncommitted `.env`, which chose the environment before and no longer does.
 * For a committed file, `gen` warns.
 */
function noteLocalNodeEnv(host: Host, files: readonly LayoutFile[]): string[] {
  const shared = files.filter(({ env }) => env === undefined);
  return [...findUncommittedPaths(host, shared)].flatMap((path) => {
    const line = getChild(readDataDocuments(host, path, AS_DOTENV)[0], 'NODE_ENV');
    if (line?.kind !== 'scalar' || line.value === 'development') {
      return [];
    }
    return `${path}:${findPosition(getKeyPlace(line))?.line} sets NODE_ENV, which chooses no environment there. Set it where the program starts.`;
  });
}

function listNotes(
  host: Host,
  found: readonly LayoutFile[],
  samples: readonly string[],
  reader: DotenvReader,
): string[] {
  return [
    ...samples.map(
      (path) => `${path} gives the names of variables. Its values are examples, and are not read.`,
    ),
    ...(reader.inline
      ? [
          `\`config\` has the names that start with ${formatNameList(reader.inline)}. Server code gets the others from \`load()\`.`,
        ]
      : noteLocalNodeEnv(host, found)),
  ];
}

/** Whether the bundler's mode chooses the environment, and `NODE_ENV` does not. */
function isChosenByMode(reader: DotenvReader, bundler: DetectedBundler | undefined): boolean {
  return bundler !== undefined && reader.ignoresNodeEnv === true;
}

/** The usual environments, and those that the package's scripts or file names mention. */
function listEnvironments(
  found: readonly LayoutFile[],
  reader: DotenvReader,
  bundler: DetectedBundler | undefined,
  facts: PackageFacts,
): string[] {
  const names = [
    'development',
    'production',
    ...(facts.hasTestRunner || reader.localWins ? ['test'] : []),
    ...(isChosenByMode(reader, bundler) ? [] : facts.listLaunchValues('NODE_ENV')),
    ...(bundler?.modes ?? []),
    ...found.flatMap(({ env }) => env ?? []),
  ];
  return [...new Set(names)];
}

/** `.env` files, as the tool that the package depends on reads them. */
export const recogniseDotenv: Recognise = (folder, facts) => {
  const { host, prefix } = folder;
  const reader = findDotenvReader(facts);
  const found = listFiles(folder, reader);
  const samples = folder.files
    .filter((name) => parseEnvFileName(name)?.kind === 'sample')
    .map((name) => prefix + name);
  if (found.length + samples.length === 0) {
    return undefined;
  }
  const bundler = findBundler(host, facts);
  const environments = listEnvironments(found, reader, bundler, facts);
  const { newFiles = {}, settings = {} } = declareMissingNames(host, found, samples, reader);
  const options = {
    as: reader.as,
    inline: reader.inline?.length === 1 ? reader.inline[0] : reader.inline,
  };
  const listing = [...samples, ...(NAMES_FILE in newFiles ? [NAMES_FILE] : [])].map(
    (path): RecipeItem => ({
      pattern: doubleBraces(path),
      kind: 'dotenv',
      options: { ...options, namesOnly: true },
    }),
  );
  const hasSample = samples.length > 0;
  return {
    title: `the .env files in ${prefix || './'}`,
    files: found,
    // The new recipe's items.
    rule: [...listing, ...listPatternItems({ folder, reader, environments, hasSample }, options)],
    environments,
    // The variables that choose the environment.
    from: isChosenByMode(reader, bundler) ? [] : ['NODE_ENV'],
    options: {},
    // `validateAtStartup` has the generated code run the package's Zod schema or the like.
    settings: { ...settings, ...(hasStandardValidator(facts) && { validateAtStartup: true }) },
    // Make it an error for one environment's name to look like a typo of another name.
    errors: ['misspelt-name'],
    newFiles,
    // A server chooses its environment when it starts, and not during the build.
    isServer: reader.inline === undefined,
    notes: [...listNotes(host, found, samples, reader), ...noteOtherValidators(facts)],
    losses: found.flatMap(({ path }) => listLosses(host, path, reader)),
    oldTool: reader.tool?.(found, prefix || './'),
  };
};
