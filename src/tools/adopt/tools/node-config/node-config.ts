import { documentsOf } from '../../examine.js';
import type { Folder, Layout, LayoutFile, Recognise } from '../../layout.js';
import type { PackageFacts } from '../../package-facts.js';
import { nodeConfigTool } from '../../proof/old-tools.js';
import {
  bystanders,
  CODE,
  EXTENSIONS,
  filesIn,
  type Found,
  UNREADABLE,
  VARIABLES,
} from './files.js';
import { launcherLosses } from './folders.js';
import { type Names, namesOf, USUAL_ENVIRONMENT } from './names.js';
import { lossOf, notesOn } from './notes.js';

/** The stems that node-config looks for, in its order, each with the environment that it is for. */
function stemsInOrder({
  environments,
}: Names): (Pick<LayoutFile, 'env' | 'local'> & { stem: string })[] {
  // `NODE_ENV=a,b` reads the files of both.
  const own = environments.flatMap((env) => env.split(',').map((stem) => ({ stem, env })));
  return [
    { stem: 'default' },
    ...own,
    { stem: 'local', local: true },
    ...own.map(({ stem, env }) => ({ stem: `local-${stem}`, env, local: true })),
  ];
}

/** The ingredients for one file. A module is told of its variant, which may take several. */
function ingredientsOf(found: Found, file: LayoutFile, facts: PackageFacts): LayoutFile[] {
  const { folder, path, stem, extension } = found;
  if (!CODE.test(extension)) {
    // node-config reads a .json file as JSON5.
    const isJson5 = /^jsonc?$/.test(extension) && documentsOf(folder.host, path).length === 0;
    const isPlain = stem !== VARIABLES && !isJson5 && extension !== 'properties';
    return [{ ...file, kind: isPlain ? undefined : 'nodeConfig' }];
  }
  const text = facts.textOf(path);
  const seeing = (NODE_ENV: string, NODE_CONFIG_ENV?: string): LayoutFile => ({
    ...file,
    kind: 'nodeConfig',
    options: { variables: { NODE_ENV, NODE_CONFIG_ENV } },
  });
  const usual = seeing('{env}', text.includes('NODE_CONFIG_ENV') ? '{env}' : undefined);
  // Under `NODE_ENV=production NODE_CONFIG_ENV=staging`, staging's modules see production.
  const apart = new Map(
    facts.launchers().flatMap(({ variables }) => {
      const [env, nodeEnv] = [variables.get('NODE_CONFIG_ENV'), variables.get('NODE_ENV')];
      const differ = env && nodeEnv && env !== nodeEnv && /^\w+$/.test(nodeEnv) && /^\w/.test(env);
      return differ && text.includes('NODE_ENV') && (file.env ?? env) === env
        ? [[env, nodeEnv]]
        : [];
    }),
  );
  const own = Array.from(apart, ([env, nodeEnv]) => ({ ...seeing(nodeEnv, env), env }));
  if (apart.size === 0) {
    return [usual];
  }
  return file.env === undefined ? [{ ...usual, unless: [...apart.keys()] }, ...own] : own;
}

function filesInOrder(found: readonly Found[], names: Names, facts: PackageFacts): LayoutFile[] {
  const isVersion3 = facts.major('config') === 3;
  const lastStems = [...(isVersion3 ? [{ stem: 'runtime' }] : []), { stem: VARIABLES }];
  return [...stemsInOrder(names), ...lastStems].flatMap(({ stem, ...when }) => {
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
      ingredientsOf(each, { path: each.path, instance, ...when }, facts),
    );
  });
}

/** Other checkouts may have a `local` file that this one lacks. It is likely to be in the format of `default`. */
function withLocal(found: readonly Found[]): readonly Found[] {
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
export function nodeConfigIn(folders: readonly Folder[], facts: PackageFacts): Layout {
  const present = filesIn(folders);
  const passed = bystanders(present, facts);
  const all = present.filter((each) => !passed.includes(each));
  const found = all.filter(({ extension }) => !UNREADABLE.test(extension));
  const special = [VARIABLES, ...(facts.major('config') === 3 ? ['runtime'] : [])];
  const names = namesOf(
    all.map(({ stem }) => stem).filter((stem) => !special.includes(stem)),
    facts,
  );
  const prefixes = folders.map(({ prefix }) => prefix || './');
  return {
    title: `the node-config files in ${prefixes.join(' and ')}`,
    files: filesInOrder(withLocal(found), names, facts),
    environments: names.environments,
    from: ['NODE_CONFIG_ENV', 'NODE_ENV'],
    options: {},
    settings: { overrides: 'NODE_CONFIG' },
    isServer: true,
    notes: notesOn(found, passed, names, facts),
    losses: [
      ...all.flatMap((each) => lossOf(each, names, facts) ?? []),
      ...launcherLosses(folders, facts),
    ],
    oldTool: facts.isInstalled('config') ? nodeConfigTool(prefixes, facts) : undefined,
  };
}

/** A folder that looks like node-config's. */
export const nodeConfig: Recognise = (folder, facts) => {
  // convict's projects have such files too, but keep their defaults in its schema.
  if (facts.has('convict') && !facts.has('config')) {
    return undefined;
  }
  const found = filesIn([folder]);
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
    ? nodeConfigIn([folder], facts)
    : undefined;
};
