import { positionOf } from '../../../../base/diagnostics/source.js';
import { listOf } from '../../../../base/diagnostics/wording.js';
import type { Host } from '../../../../base/host/host.js';
import { keyPlace } from '../../../../base/tree/build.js';
import { childOf, keysOf } from '../../../../base/tree/walk.js';
import { doubleBraces } from '../../../../stages/recipe/format-text.js';
import { parseEnvFileName } from '../../../../stages/sources/other-tools/dotenv/names.js';
import { documentsOf, scalarsOf } from '../../examine.js';
import { findBundler } from '../../fit/find-bundler.js';
import type { Folder, Layout, LayoutFile, RecipeItem, Recognise } from '../../layout.js';
import { inline, SCHEMA_FILE } from '../../plan.js';
import { uncommitted } from '../../uncommitted-files.js';
import { hasStandardValidator, noteOtherValidators } from '../../validator/adopt-validator.js';
import { findReader, type Reader } from './reader.js';
import { writeRule } from './rule.js';

const AS_DOTENV = { format: 'env', dialect: 'dotenv' } as const;
const NAMES_FILE = 'recipes/names.env';

/** The files that are there, weakest first. */
function listFiles({ prefix, files }: Folder, { localWins }: Reader): LayoutFile[] {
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

function namesIn(host: Host, paths: readonly string[]): string[] {
  return [...new Set(paths.flatMap((path) => documentsOf(host, path, AS_DOTENV).flatMap(keysOf)))];
}

/** The lines whose values prebake cannot give as the tool did. */
function lossesIn(host: Host, path: string, { as }: Reader): string[] {
  const lines = documentsOf(host, path, AS_DOTENV).flatMap((node) => [...scalarsOf(node)]);
  const told = (pattern: RegExp, what: string): string[] => {
    const names = lines
      .filter(([, { value }]) => pattern.test(String(value)))
      .map(([key]) => key.join());
    return names.length > 0 ? [`In ${path}, ${listOf(names, 'and')}: ${what}`] : [];
  };
  const runsCommands = as === 'shell' || as === 'dotenv-expand@1000';
  return [
    ...told(
      /^encrypted:/,
      'encrypted values are not decrypted. Start the program with `dotenvx run`, which gives them as variables.',
    ),
    ...(runsCommands
      ? told(/(?<!\\)\$\(.+\)/, 'a command in `$(…)` is not run, and stays text.')
      : []),
  ];
}

/** A name that only a developer's own file has must still be read in production, and have a type. */
function undeclaredNames(
  host: Host,
  files: readonly LayoutFile[],
  samples: string[],
  reader: Reader,
): Pick<Layout, 'newFiles' | 'settings'> {
  const local = uncommitted(host, files);
  const valued = namesIn(
    host,
    files.map(({ path }) => path).filter((path) => !local.has(path)),
  );
  const sampled = namesIn(host, samples);
  const own = namesIn(host, [...local]).filter((name) => ![...valued, ...sampled].includes(name));
  const untyped = [...sampled, ...own].filter(
    (name) => !valued.includes(name) && reader.inline?.some((prefix) => name.startsWith(prefix)),
  );
  const names = own.map((name) => `${name}=\n`).join('');
  const schema = untyped
    .map((name) => `${inline(name)}: { type: string, required: false }\n`)
    .join('');
  return {
    newFiles: {
      ...(names && {
        [NAMES_FILE]: `# The variables that no committed file names. Values here are not read.\n${names}`,
      }),
      ...(schema && { [SCHEMA_FILE]: `# The build takes these from its variables.\n${schema}` }),
    },
    settings: schema ? { schema: SCHEMA_FILE, unknownKeys: 'infer' } : {},
  };
}

/** A server's own `.env` could put it into production. `gen` says so of a committed file. */
function noteLocalNodeEnv(host: Host, files: readonly LayoutFile[]): string[] {
  const shared = files.filter(({ env }) => env === undefined);
  return [...uncommitted(host, shared)].flatMap((path) => {
    const line = childOf(documentsOf(host, path, AS_DOTENV)[0], 'NODE_ENV');
    if (line?.kind !== 'scalar' || line.value === 'development') {
      return [];
    }
    return `${path}:${positionOf(keyPlace(line))?.line} sets NODE_ENV, which chooses no environment there. Set it where the program starts.`;
  });
}

/** `.env` files, as the tool that the package depends on reads them. */
export const dotenv: Recognise = (folder, facts) => {
  const { host, prefix } = folder;
  const reader = findReader(facts);
  const found = listFiles(folder, reader);
  const samples = folder.files
    .filter((name) => parseEnvFileName(name)?.kind === 'sample')
    .map((name) => prefix + name);
  if (found.length + samples.length === 0) {
    return undefined;
  }
  const bundler = findBundler(host, facts);
  const goesByMode = bundler !== undefined && reader.ignoresNodeEnv === true;
  const environments = [
    ...new Set([
      'development',
      'production',
      ...(facts.hasTestRunner || reader.localWins ? ['test'] : []),
      ...(goesByMode ? [] : facts.valuesOf('NODE_ENV')),
      ...(bundler?.modes ?? []),
      ...found.flatMap(({ env }) => env ?? []),
    ]),
  ];
  const { newFiles = {}, settings = {} } = undeclaredNames(host, found, samples, reader);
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
    rule: [...listing, ...writeRule({ folder, reader, environments, hasSample }, options)],
    environments,
    from: goesByMode ? [] : ['NODE_ENV'],
    options: {},
    settings: { ...settings, ...(hasStandardValidator(facts) && { validateAtStartup: true }) },
    errors: ['misspelt-name'],
    newFiles,
    isServer: reader.inline === undefined,
    notes: [
      ...samples.map(
        (path) =>
          `${path} gives the names of variables. Its values are examples, and are not read.`,
      ),
      ...(reader.inline
        ? [
            `\`config\` has the names that start with ${listOf(reader.inline)}. Server code gets the others from \`load()\`.`,
          ]
        : noteLocalNodeEnv(host, found)),
      ...noteOtherValidators(facts),
    ],
    losses: found.flatMap(({ path }) => lossesIn(host, path, reader)),
    oldTool: reader.tool?.(found, prefix || './'),
  };
};
