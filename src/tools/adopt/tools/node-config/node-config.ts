// Describes node-config's files as a layout for `init` to adopt: the files in node-config's order
// of precedence, with notes on what will behave differently, and losses for what is left out.
//
// A stem is a file's name without its extension. An ingredient is an item of the new project's list
// of files: one of the kind `nodeConfig` is read by node-config's rules, and any other as plain
// data. `CODE` matches the extensions of modules, and `VARIABLES` is the stem
// `custom-environment-variables`. `facts` answers questions about the package.
import { formatNameList } from '../../../../base/diagnostics/wording.js';
import { readDataDocuments } from '../../examine.js';
import type { Folder, Layout, LayoutFile, Recognise } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';
import { createNodeConfigTool } from '../../proof/old-tools.js';
import {
  findUnrelatedFiles,
  CODE,
  EXTENSIONS,
  listNodeConfigFiles,
  type NodeConfigFile,
  listLauncherLosses,
  type StemMeanings,
  interpretStems,
  UNREADABLE,
  USUAL_ENVIRONMENT,
  VARIABLES,
} from './files.js';

const READS_VARIABLE = /\bprocess\.env(?:\.|\[['"])(?!NODE_ENV\b)(\w+)/g;
const READS_MACHINE = /__dirname|process\.(cwd|pid)\b|import\.meta|['":]os['"]/;

const joinPaths = (files: readonly NodeConfigFile[]): string =>
  formatNameList(
    files.map(({ path }) => path),
    'and',
  );

function listModuleNotes(path: string, text: string): string[] {
  const notes: string[] = [];
  const read = new Set(Array.from(text.matchAll(READS_VARIABLE), ([, name = '']) => name));
  if (read.size > 0) {
    notes.push(
      `${path} reads ${formatNameList(read, 'and', Infinity)}. Each is read at start-up, unless a warning says that it is baked in.`,
    );
  }
  if (READS_MACHINE.test(text)) {
    notes.push(
      `${path} runs during the build, so a path or a name that it takes from the machine is that of the build.`,
    );
  }
  return notes;
}

function listNotes(
  found: readonly NodeConfigFile[],
  unrelated: readonly NodeConfigFile[],
  names: StemMeanings,
  facts: PackageFacts,
): string[] {
  const modules = found.filter(({ extension }) => CODE.test(extension));
  const notes = modules.flatMap(({ path }) => listModuleNotes(path, facts.readText(path)));
  const instances = found.filter(({ stem }) =>
    names.instances.some((each) => stem.endsWith(`-${each}`)),
  );
  if (instances.length > 0) {
    notes.push(
      `NODE_APP_INSTANCE sets the parameter \`instance\`, which selects ${joinPaths(instances)}.`,
    );
  }
  if (unrelated.some(({ folder }) => folder.prefix !== '')) {
    notes.push(`Not taken for an environment's file: ${joinPaths(unrelated)}.`);
  }
  return notes;
}

/** Why a file's values are not all carried over, if they are not. */
function describeLoss(
  { path, stem, extension }: NodeConfigFile,
  { hosts }: StemMeanings,
  facts: PackageFacts,
): string | undefined {
  if (UNREADABLE.test(extension)) {
    return `${path} is left out: prebake does not read .${extension} files. Convert it, or add a loader in a plugin.`;
  }
  if (hosts.includes(stem)) {
    return `${path} is left out: it is for one host. Add a parameter that selects it.`;
  }
  const text = facts.readText(path);
  if (extension === 'properties' && /^\s*\[|\$\{/m.test(text)) {
    return `In ${path}, sections and \`\${…}\` are not read. Write each key and value out in full.`;
  }
  if (CODE.test(extension) && /(require\(|from |import )['"]dotenv/.test(text)) {
    return `${path} loads dotenv, which does nothing there. Load it in the program, before the configuration is imported.`;
  }
  return undefined;
}

/** The stems that node-config looks for, in its order, each with the environment that it is for. */
function orderStems({
  environments,
}: StemMeanings): (Pick<LayoutFile, 'env' | 'local'> & { stem: string })[] {
  // `NODE_ENV=a,b` reads the files of both.
  const own = environments.flatMap((env) => env.split(',').map((stem) => ({ stem, env })));
  return [
    { stem: 'default' },
    ...own,
    { stem: 'local', local: true },
    ...own.map(({ stem, env }) => ({ stem: `local-${stem}`, env, local: true })),
  ];
}

/**
 * The ingredients for one file. A module may read NODE_ENV, so it is given that variable, and needs
 * an ingredient for each environment in which NODE_ENV differs from the environment's name.
 */
function toIngredients(found: NodeConfigFile, file: LayoutFile, facts: PackageFacts): LayoutFile[] {
  const { folder, path, stem, extension } = found;
  if (!CODE.test(extension)) {
    // node-config reads a .json file as JSON5. One that gives us no document is taken to need that.
    const isJson5 = /^jsonc?$/.test(extension) && readDataDocuments(folder.host, path).length === 0;
    const isPlain = stem !== VARIABLES && !isJson5 && extension !== 'properties';
    return [{ ...file, kind: isPlain ? undefined : 'nodeConfig' }];
  }
  const text = facts.readText(path);
  const withVariables = (NODE_ENV: string, NODE_CONFIG_ENV?: string): LayoutFile => ({
    ...file,
    kind: 'nodeConfig',
    options: { variables: { NODE_ENV, NODE_CONFIG_ENV } },
  });
  // `{env}` is filled in with the environment's name.
  const usual = withVariables('{env}', text.includes('NODE_CONFIG_ENV') ? '{env}' : undefined);
  // Under `NODE_ENV=production NODE_CONFIG_ENV=staging`, staging's modules see production. A
  // launcher is a script or a file such as a Dockerfile, with the variables that it sets.
  const nodeEnvByEnv = new Map(
    facts.listLaunchers().flatMap(({ variables }) => {
      const [env, nodeEnv] = [variables.get('NODE_CONFIG_ENV'), variables.get('NODE_ENV')];
      const differ = env && nodeEnv && env !== nodeEnv && /^\w+$/.test(nodeEnv) && /^\w/.test(env);
      return differ && text.includes('NODE_ENV') && (file.env ?? env) === env
        ? [[env, nodeEnv]]
        : [];
    }),
  );
  const own = Array.from(nodeEnvByEnv, ([env, nodeEnv]) => ({
    ...withVariables(nodeEnv, env),
    env,
  }));
  if (nodeEnvByEnv.size === 0) {
    return [usual];
  }
  return file.env === undefined ? [{ ...usual, unless: [...nodeEnvByEnv.keys()] }, ...own] : own;
}

function orderFiles(
  found: readonly NodeConfigFile[],
  names: StemMeanings,
  facts: PackageFacts,
): LayoutFile[] {
  const isVersion3 = facts.major('config') === 3;
  const lastStems = [...(isVersion3 ? [{ stem: 'runtime' }] : []), { stem: VARIABLES }];
  return [...orderStems(names), ...lastStems].flatMap(({ stem, ...when }) => {
    const matches = [undefined, ...names.instances].flatMap((instance) =>
      found
        .filter((each) => each.stem === (instance === undefined ? stem : `${stem}-${instance}`))
        .map((each) => ({ each, instance })),
    );
    // Version 3 reads `a.js`, `a-1.js`, `a.json`; later ones `a.js`, `a.json`, `a-1.js`.
    if (isVersion3) {
      matches.sort(
        (a, b) => EXTENSIONS.indexOf(a.each.extension) - EXTENSIONS.indexOf(b.each.extension),
      );
    }
    return matches.flatMap(({ each, instance }) =>
      toIngredients(each, { path: each.path, instance, ...when }, facts),
    );
  });
}

/**
 * Other checkouts may have a `local` file that this one lacks. It is likely to be in the format of
 * `default`.
 */
function addLocalFile(found: readonly NodeConfigFile[]): readonly NodeConfigFile[] {
  const base = found.find(({ stem, extension }) => stem === 'default' && !CODE.test(extension));
  if (!base || found.some(({ stem }) => stem === 'local')) {
    return found;
  }
  return [
    ...found,
    { ...base, stem: 'local', path: `${base.folder.prefix}local.${base.extension}` },
  ];
}

/** node-config's files, in one folder or in the several that `NODE_CONFIG_DIR` lists. */
export function createNodeConfigLayout(folders: readonly Folder[], facts: PackageFacts): Layout {
  const present = listNodeConfigFiles(folders);
  const unrelated = findUnrelatedFiles(present, facts);
  const all = present.filter((each) => !unrelated.includes(each));
  const found = all.filter(({ extension }) => !UNREADABLE.test(extension));
  const special = [VARIABLES, ...(facts.major('config') === 3 ? ['runtime'] : [])];
  const names = interpretStems(
    all.map(({ stem }) => stem).filter((stem) => !special.includes(stem)),
    facts,
  );
  const prefixes = folders.map(({ prefix }) => prefix || './');
  return {
    title: `the node-config files in ${prefixes.join(' and ')}`,
    files: orderFiles(addLocalFile(found), names, facts),
    environments: names.environments,
    from: ['NODE_CONFIG_ENV', 'NODE_ENV'],
    options: {},
    // The JSON in this variable is merged over the files when the program starts.
    settings: { overrides: 'NODE_CONFIG' },
    // The environment is chosen when the program starts, and not during the build.
    isServer: true,
    notes: listNotes(found, unrelated, names, facts),
    losses: [
      ...all.flatMap((each) => describeLoss(each, names, facts) ?? []),
      ...listLauncherLosses(folders, facts),
    ],
    oldTool: facts.isInstalled('config') ? createNodeConfigTool(prefixes, facts) : undefined,
  };
}

/** The layout of a folder, if it looks like node-config's. */
export const recogniseNodeConfig: Recognise = (folder, facts) => {
  // convict's projects have such files too, but keep their defaults in its schema.
  if (facts.has('convict') && !facts.has('config')) {
    return undefined;
  }
  const found = listNodeConfigFiles([folder]);
  const isOwnFolder = folder.prefix !== '';
  const usual = found.filter(
    ({ stem, extension }) =>
      USUAL_ENVIRONMENT.test(stem) && (facts.has('config') || !CODE.test(extension)),
  );
  // In the root it takes more to be sure: a `default.js` there may be any module.
  const hasDefault = found.some(
    ({ stem, extension }) => stem === 'default' && (isOwnFolder || !CODE.test(extension)),
  );
  return hasDefault || usual.length >= (isOwnFolder ? 1 : 2)
    ? createNodeConfigLayout([folder], facts)
    : undefined;
};
