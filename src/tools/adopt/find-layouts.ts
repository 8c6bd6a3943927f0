import type { Host } from '../../base/host/host.js';
import { Folder, type Layout, type Recognise } from './layout.js';
import { PackageFacts } from './package-facts.js';
import { appSettings } from './tools/app-settings.js';
import { dotenv } from './tools/dotenv/dotenv.js';
import { viteEnvFolder } from './tools/dotenv/reader.js';
import { ghost } from './tools/ghost.js';
import { helm } from './tools/helm.js';
import { namedTools } from './tools/named-tools.js';
import { nodeConfig, nodeConfigIn } from './tools/node-config/node-config.js';
import { namedFolders } from './tools/node-config/folders.js';
import { spring } from './tools/spring.js';

/** Where a package has the files of several tools, node-config's are adopted, or else the first here. */
const TOOLS: readonly Recognise[] = [appSettings, helm, dotenv, ghost, spring];
/** Where these tools' own projects keep their files. */
const HOMES: readonly (readonly [string, Recognise])[] = [
  ['core/shared/config', ghost],
  ['src/main/resources/config', spring],
  ['src/main/resources', spring],
];
const SOURCE_FOLDER =
  /^(?!\.|(node_modules|dist|build|generated|bin|obj|tests?|fixtures|examples?)$)/;
const LIKE_CONFIGURATION =
  /^(application|config|defaults?|settings)\b.*\.(ya?ml|json5?|toml|ini|properties)$/;

interface Findings {
  /** In the package's root, its `config` folder, or a tool's usual one. */
  readonly near: readonly Layout[];
  /** Charts and .NET projects, up to two folders down. */
  readonly below: readonly Layout[];
  /** Files that seem to be configuration, whatever their tool. */
  readonly others: readonly string[];
  /** What to do about the tools that cannot be adopted. */
  readonly advice: readonly string[];
}

function inside(root: Folder, path: string): Folder[] {
  return path
    .split('/')
    .reduce(
      (found, name) => found.flatMap((each) => each.folders(new RegExp(`^${name}$`))),
      [root],
    );
}

/** A program may also set `NODE_CONFIG_DIR` itself. Then a `config` folder further down is likely to be the one. */
function nodeConfigLayouts(
  near: readonly Folder[],
  below: readonly Folder[],
  facts: PackageFacts,
): Layout[] {
  const named = near[0] ? namedFolders(near[0].host, facts) : [];
  if (named.length > 0) {
    return [nodeConfigIn(named, facts)];
  }
  const usual = near.flatMap((folder) => nodeConfig(folder, facts) ?? []);
  if (usual.length > 0 || !facts.has('config')) {
    return usual;
  }
  const likely = below.filter(({ prefix }) =>
    /(^|\/)(config|configs|configuration)\/$/.test(prefix),
  );
  return likely.flatMap((folder) => nodeConfig(folder, facts) ?? []);
}

export function findLayouts(host: Host): Findings {
  const facts = new PackageFacts(host);
  const root = new Folder(host);
  const children = root.folders(SOURCE_FOLDER);
  const near = [...children.filter(({ prefix }) => prefix === 'config/'), root];
  const below = [...children, ...children.flatMap((child) => child.folders(SOURCE_FOLDER))].filter(
    (f) => !near.includes(f),
  );
  return {
    near: [
      ...nodeConfigLayouts(near, below, facts),
      ...viteEnvFolder(host, facts).flatMap((folder) => dotenv(folder, facts) ?? []),
      ...TOOLS.flatMap((tool) => near.flatMap((folder) => tool(folder, facts) ?? [])),
      ...HOMES.flatMap(([path, tool]) =>
        inside(root, path).flatMap((folder) => tool(folder, facts) ?? []),
      ),
    ],
    below: below.flatMap(
      (folder) => (folder.files.includes('Chart.yaml') ? helm : appSettings)(folder, facts) ?? [],
    ),
    advice: namedTools(root, facts),
    others: near.flatMap(({ prefix, files }) =>
      files.filter((name) => LIKE_CONFIGURATION.test(name)).map((name) => prefix + name),
    ),
  };
}
