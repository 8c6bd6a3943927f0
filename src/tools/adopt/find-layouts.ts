// Searches a package for the configuration files of other tools (node-config, dotenv, Helm and so
// on). Each find is a `Layout`: the tool's files in their order of precedence. `prebake init`
// adopts one by setting up a project that reads those files where they are.
//
// A `Recognise` function gives its tool's layout in a folder, or nothing. A folder's `prefix` is
// its path from the package's root: empty, or ending in `/`. `facts.has` tests for a dependency.
import { formatNameList } from '../../base/diagnostics/wording.js';
import type { Host } from '../../base/host/host.js';
import { Folder, type Layout, type Recognise } from './layout.js';
import { PackageFacts } from './package-facts.js';
import { recogniseAppSettings } from './tools/app-settings.js';
import { recogniseDotenv } from './tools/dotenv/dotenv.js';
import { findViteEnvFolder } from './tools/dotenv/reader.js';
import { recogniseGhost } from './tools/ghost.js';
import { recogniseHelm } from './tools/helm.js';
import { findConfigDirFolders } from './tools/node-config/files.js';
import { recogniseNodeConfig, createNodeConfigLayout } from './tools/node-config/node-config.js';
import { recogniseSpring } from './tools/spring.js';

function findAngularFolders(root: Folder): string[] {
  const apps = root.folders(/^(projects|apps)$/).flatMap((each) => each.folders(/^[^.]/));
  return [root, ...apps]
    .flatMap((app) => app.folders(/^src$/))
    .flatMap((src) => src.folders(/^environments$/))
    .filter(({ files }) => files.some((name) => /^environment\b.*\.[jt]s$/.test(name)))
    .map(({ prefix }) => prefix.slice(0, -1));
}

/**
 * Advice on moving from each tool that keeps its configuration in code, which `init` cannot adopt.
 */
function adviseOnOtherTools(root: Folder, facts: PackageFacts): string[] {
  const angular = findAngularFolders(root);
  const found: [isUsed: boolean, guide: string, note: string][] = [
    [
      angular.length > 0,
      'frameworks',
      `Angular's ${formatNameList(angular, 'and')} is not adopted. Move each file's values into an ingredient, make environment.ts \`export { config as environment }\` from the generated index, and remove \`fileReplacements\` from angular.json.`,
    ],
    [
      facts.has('convict'),
      'from-convict',
      "convict's schema is not adopted. Write it as a prebake schema, which has `default`, `env` and `enum` too, with `secret` for `sensitive`, and list the files that `loadFile` reads in the recipe.",
    ],
    [
      ['core', 'nextjs', 'nuxt'].some((name) => facts.has(`@t3-oss/env-${name}`)),
      'from-t3-env',
      "t3-env's schemas are not adopted. Move them out of `createEnv` into one exported object schema, and name it as the target's `schema`.",
    ],
    [
      facts.has('@nestjs/config'),
      'frameworks',
      "NestJS's `load` and `registerAs` functions are not adopted. Move their values into ingredients, and give `ConfigModule.forRoot` `{ load: [() => config] }`, so that `ConfigService` keeps working.",
    ],
  ];
  return found
    .filter(([isUsed]) => isUsed)
    .map(([, guide, note]) => `${note} See docs/guides/${guide}.md in the prebake package.`);
}

/**
 * Where a package has the files of several tools, node-config's are adopted, or else the first
 * here.
 */
const TOOLS: readonly Recognise[] = [
  recogniseAppSettings,
  recogniseHelm,
  recogniseDotenv,
  recogniseGhost,
  recogniseSpring,
];
/** The folders in which projects of these tools usually keep their files. */
const USUAL_FOLDERS: readonly (readonly [string, Recognise])[] = [
  ['core/shared/config', recogniseGhost],
  ['src/main/resources/config', recogniseSpring],
  ['src/main/resources', recogniseSpring],
];
const SOURCE_FOLDER =
  /^(?!\.|(node_modules|dist|build|generated|bin|obj|tests?|fixtures|examples?)$)/;
const LIKE_CONFIGURATION =
  /^(application|config|defaults?|settings)\b.*\.(ya?ml|json5?|toml|ini|properties)$/;

interface FoundLayouts {
  /** In the package's root, its `config` folder, or a tool's usual one. */
  readonly near: readonly Layout[];
  /** Charts and .NET projects, up to two folders down. */
  readonly below: readonly Layout[];
  /** Files that seem to be configuration, whatever their tool. */
  readonly others: readonly string[];
  /** What to do about the tools that cannot be adopted. */
  readonly advice: readonly string[];
}

function findSubfolder(root: Folder, path: string): Folder[] {
  return path
    .split('/')
    .reduce(
      (found, name) => found.flatMap((each) => each.folders(new RegExp(`^${name}$`))),
      [root],
    );
}

/**
 * Tries the folders that `NODE_CONFIG_DIR` is seen to name, and then the `near` ones. Last, if the
 * package depends on `config`, it tries such a folder `below`: the program may set that variable
 * itself.
 */
function findNodeConfigLayouts(
  near: readonly Folder[],
  below: readonly Folder[],
  facts: PackageFacts,
): Layout[] {
  const named = near[0] ? findConfigDirFolders(near[0].host, facts) : [];
  if (named.length > 0) {
    return [createNodeConfigLayout(named, facts)];
  }
  const usual = near.flatMap((folder) => recogniseNodeConfig(folder, facts) ?? []);
  if (usual.length > 0 || !facts.has('config')) {
    return usual;
  }
  const likely = below.filter(({ prefix }) =>
    /(^|\/)(config|configs|configuration)\/$/.test(prefix),
  );
  return likely.flatMap((folder) => recogniseNodeConfig(folder, facts) ?? []);
}

export function findLayouts(host: Host): FoundLayouts {
  const facts = new PackageFacts(host);
  const root = new Folder(host);
  const children = root.folders(SOURCE_FOLDER);
  // The root and `config/`, and then the other folders up to two levels down.
  const near = [...children.filter(({ prefix }) => prefix === 'config/'), root];
  const below = [...children, ...children.flatMap((child) => child.folders(SOURCE_FOLDER))].filter(
    (f) => !near.includes(f),
  );
  return {
    near: [
      ...findNodeConfigLayouts(near, below, facts),
      ...findViteEnvFolder(host, facts).flatMap((folder) => recogniseDotenv(folder, facts) ?? []),
      ...TOOLS.flatMap((tool) => near.flatMap((folder) => tool(folder, facts) ?? [])),
      ...USUAL_FOLDERS.flatMap(([path, tool]) =>
        findSubfolder(root, path).flatMap((folder) => tool(folder, facts) ?? []),
      ),
    ],
    below: below.flatMap(
      (folder) =>
        (folder.files.includes('Chart.yaml') ? recogniseHelm : recogniseAppSettings)(
          folder,
          facts,
        ) ?? [],
    ),
    advice: adviseOnOtherTools(root, facts),
    others: near.flatMap(({ prefix, files }) =>
      files.filter((name) => LIKE_CONFIGURATION.test(name)).map((name) => prefix + name),
    ),
  };
}
