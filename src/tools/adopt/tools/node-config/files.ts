// Finds node-config's folders and files in a package, and works out what each file's stem (its name
// without the extension) stands for: an environment, an instance or a host.
//
// An instance is a value of `NODE_APP_INSTANCE`: `production-1.json` is for instance `1`. A
// launcher is a script or a deployment file, such as a Dockerfile, that sets `NODE_…` variables.
import { hostname } from 'node:os';
import { isAbsolute, join, posix } from 'node:path';
import type { Host } from '../../../../base/host/host.js';
import { listProgramFiles } from '../../../lint/program-files.js';
import { readDataDocuments } from '../../examine.js';
import { Folder } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';

export const USUAL_ENVIRONMENT =
  /^(dev|development|test|testing|qa|uat|stage|staging|sandbox|prod|production)$/;

/** The environments, instances and hosts that the files' stems stand for. */
export interface StemMeanings {
  readonly environments: readonly string[];
  readonly instances: readonly string[];
  /** The stems that are for one host. */
  readonly hosts: readonly string[];
}

function isHost(stem: string): boolean {
  const own = hostname().split('.')[0] ?? '';
  return (
    !USUAL_ENVIRONMENT.test(stem) && (/\.[a-z]/i.test(stem) || `${stem}-`.startsWith(`${own}-`))
  );
}

/**
 * A name such as `production-eu` is an environment if `NODE_ENV` says so, and an instance of
 * `production` if `NODE_APP_INSTANCE` does. Where nothing in the package tells which, both are
 * served, as node-config serves both.
 */
export function interpretStems(stems: readonly string[], facts: PackageFacts): StemMeanings {
  // The values that launchers set: `staging`, for the script `NODE_ENV=staging node .`.
  const started = facts.listLaunchValues('NODE_CONFIG_ENV', 'NODE_ENV');
  const certainInstances = new Set(facts.listLaunchValues('NODE_APP_INSTANCE'));
  for (const stem of stems) {
    const [, base = '', instance] =
      /^(default)-(.+)$/.exec(stem) ?? /^(.+)-(\d+)$/.exec(stem) ?? [];
    const hasBase =
      /^(default|local)\b/.test(base) || stems.includes(base) || USUAL_ENVIRONMENT.test(base);
    if (instance !== undefined && hasBase && !started.includes(stem)) {
      certainInstances.add(instance);
    }
  }
  const withoutInstance = (stem: string): string => {
    const instance = [...certainInstances].find((each) => stem.endsWith(`-${each}`));
    return instance === undefined || started.includes(stem)
      ? stem
      : stem.slice(0, -instance.length - 1);
  };
  const hosts = stems.filter((stem) => isHost(stem) && !started.includes(stem));
  const environments = stems
    .filter((stem) => !hosts.includes(stem))
    .map((stem) => withoutInstance(stem).replace(/^local-/, ''))
    .filter((name) => name !== 'default' && (name !== 'local' || started.includes(name)));
  // Beside `production`, `production-eu` may also mean the instance `eu`.
  const possible = environments.flatMap((name) => {
    const base = environments.find((other) => name.startsWith(`${other}-`));
    return base === undefined || started.includes(name) ? [] : name.slice(base.length + 1);
  });
  const usual = ['development', 'production', ...(facts.hasTestRunner ? ['test'] : [])];
  return {
    environments: [...new Set([...usual, ...environments, ...started])],
    instances: [...new Set([...certainInstances, ...possible])],
    hosts,
  };
}

/** In the order in which node-config reads the files of one name. */
export const EXTENSIONS =
  'js cjs mjs ts json jsonc json5 hjson toml coffee iced yaml yml cson properties xml'.split(' ');
export const UNREADABLE = /^(hjson|coffee|iced|cson|xml)$/;
export const CODE = /^([cm]?js|ts)$/;
export const VARIABLES = 'custom-environment-variables';
/** Stems of files that often share the folder, and name no environment. */
const UNRELATED =
  /^(\.|(index|package|package-lock|[jt]sconfig|prebake|pnpm-\w+|schema|types)(\.|$))|[.-](example|sample|template|schema)$|\.(config|d|dist|test|spec|setup|bak|backup|old|orig)$/;
/** A module that exports an object, a name, or a function of node-config's helpers. */
const EXPORTS_VALUES =
  /(module\.exports\s*=|export\s+default|export\s*=)\s*(\{|\w+;?$|(function\s*)?\(\s*\{\s*(defer|raw))/m;

/** A file whose extension node-config reads. */
export interface NodeConfigFile {
  readonly folder: Folder;
  readonly path: string;
  readonly stem: string;
  readonly extension: string;
}

/** The files that node-config could read, ordered by extension and then by folder. */
export function listNodeConfigFiles(folders: readonly Folder[]): NodeConfigFile[] {
  const withExtension = (folder: Folder, extension: string): NodeConfigFile[] =>
    folder.files
      .filter((name) => name.endsWith(`.${extension}`))
      .map((name) => {
        const stem = name.slice(0, -extension.length - 1);
        return { folder, path: folder.prefix + name, stem, extension };
      });
  return EXTENSIONS.flatMap((end) => folders.flatMap((each) => withExtension(each, end))).filter(
    ({ stem }) => stem !== '' && !UNRELATED.test(stem),
  );
}

function hasKnownName({ stem }: NodeConfigFile, facts: PackageFacts): boolean {
  const [first = ''] = stem.split('-');
  const named = [VARIABLES, ...facts.listLaunchValues('NODE_CONFIG_ENV', 'NODE_ENV')];
  return /^(default|local)$/.test(first) || USUAL_ENVIRONMENT.test(first) || named.includes(stem);
}

/**
 * Whether a data file holds only objects, or a module seems to export values. A module in the
 * package's root (`prefix` is empty), or one that names the package `config`, does not count.
 */
function looksLikeValues(
  { folder, path, extension }: NodeConfigFile,
  facts: PackageFacts,
): boolean {
  if (!CODE.test(extension)) {
    return readDataDocuments(folder.host, path).every(({ kind }) => kind === 'mapping');
  }
  const text = facts.readText(path);
  return folder.prefix !== '' && EXPORTS_VALUES.test(text) && !/['"]config['"]/.test(text);
}

/** The paths, less their extensions, that the program's code imports by a relative name. */
function listImportedPaths({ host }: Folder): Set<string> {
  const names = /(?:from|import|require)\s*\(?\s*['"](\.[^'"\n]*?)(?:\.(?:[cm]?[jt]s|json))?['"]/g;
  return new Set(
    listProgramFiles(host, []).flatMap(({ path, text }) =>
      Array.from(text.matchAll(names), ([, name = '']) => join(path, '..', name)),
    ),
  );
}

/**
 * The files that are no configuration, such as `passport.js`. Any module may share the folder, and
 * must not be run.
 */
export function findUnrelatedFiles(
  found: readonly NodeConfigFile[],
  facts: PackageFacts,
): NodeConfigFile[] {
  const doubtful = found.filter((each) => !hasKnownName(each, facts));
  const imported = doubtful[0] ? listImportedPaths(doubtful[0].folder) : undefined;
  const isImported = ({ folder, stem }: NodeConfigFile): boolean =>
    imported?.has(join(folder.host.root, folder.prefix, stem)) === true;
  return doubtful.filter((each) => isImported(each) || !looksLikeValues(each, facts));
}

function parseConfigDir(host: Host, value: string): Folder[] {
  return value
    .split(/[:;]/)
    .map((path) => path.replace(/^(\$\{?PWD\}?|\$\(pwd\)|%cd%)[\\/]/i, ''))
    .filter((path) => path !== '' && !isAbsolute(path) && !path.includes('$'))
    .map((path) => new Folder(host, posix.join(path, '/').replace(/^\.\/$/, '')))
    .filter(({ files }) => files.length > 0);
}

/**
 * The folders that `NODE_CONFIG_DIR` names where the package is started. One that only tests use
 * does not count.
 */
export function findConfigDirFolders(host: Host, facts: PackageFacts): Folder[] {
  const found = facts
    .listLaunchers()
    .filter(({ name }) => !/test/.test(name))
    .map(({ variables }) => parseConfigDir(host, variables.get('NODE_CONFIG_DIR') ?? ''));
  return found.find((folders) => folders.length > 0) ?? [];
}

/**
 * The node-config variables in scripts and deployment files that the new project does not follow.
 */
export function listLauncherLosses(folders: readonly Folder[], facts: PackageFacts): string[] {
  const adopted = folders.map(({ prefix }) => prefix).join();
  return facts.listLaunchers().flatMap(({ name, variables }) => {
    const dir = variables.get('NODE_CONFIG_DIR');
    const own = dir && folders[0] ? parseConfigDir(folders[0].host, dir) : [];
    const isOther = dir !== undefined && own.map(({ prefix }) => prefix).join() !== adopted;
    const unread = ['NODE_CONFIG_PARSER'].filter((each) => variables.has(each));
    return [
      ...(isOther
        ? [
            `NODE_CONFIG_DIR in ${name} names other files, which are left out. Add them to the recipe.`,
          ]
        : []),
      ...unread.map(
        (each) =>
          `${each} in ${name} is not read. Move what it sets into a file, or into custom-environment-variables.`,
      ),
    ];
  });
}
