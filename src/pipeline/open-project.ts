import { basename, dirname, join, resolve } from 'node:path';
import type { Log } from '../base/diagnostics/log.js';
import { fail } from '../base/diagnostics/problem.js';
import { formatNameList, suggestName } from '../base/diagnostics/wording.js';
import { Host, type HostOptions } from '../base/host/host.js';
import { listFoldersUpward } from '../base/host/locations.js';
import { SettingFields, listSettingItems, readSettingText } from '../base/options/fields.js';
import { list, literal } from '../base/tree/build.js';
import type { Node } from '../base/tree/node.js';
import { mapChildren } from '../base/tree/walk.js';
import { DocumentReader } from '../stages/formats/documents.js';
import type { Project, Target } from '../stages/project/project.js';
import { readProject } from '../stages/project/read-project.js';
import { builtInExtensions, loadExtensions } from './plugins/extensions.js';
import { Session } from './session.js';

// Finds and reads the project file, loads its plugins, and opens a `Session`. It also accepts
// con8.yaml, the project file of the Python tool configureight, and translates it into our
// settings.

export const CON8_FILE = 'con8.yaml';

/** The logging settings of a con8.yaml. */
interface Logging {
  readonly logLevel: 'error' | 'warn' | 'info' | 'debug' | undefined;
  readonly stacks: boolean | undefined;
}

const LEVELS = {
  DEBUG: 'debug',
  INFO: 'info',
  WARN: 'warn',
  WARNING: 'warn',
  ERROR: 'error',
  CRITICAL: 'error',
  FATAL: 'error',
} as const;

/**
 * A con8.yaml's `functions` allows Python built-ins. These are methods in Python, so always
 * allowed.
 */
const METHODS = [
  ...['upper', 'lower', 'capitalize', 'title', 'strip', 'lstrip', 'rstrip', 'removeprefix'],
  ...['removesuffix', 'startswith', 'endswith', 'replace', 'split', 'join', 'rjust', 'ljust'],
  ...['zfill', 'get', 'keys', 'values'],
];

/**
 * Whether a project file is configureight's: it has only that tool's keys, and either its file name
 * or `loglevel`, which that tool requires.
 */
function isCon8(file: string, tree: Node): boolean {
  const keys = tree.kind === 'mapping' ? [...tree.entries.keys()] : [];
  const isAlike = keys.every((key) => ['scripts', 'functions', 'loglevel', 'stacks'].includes(key));
  return isAlike && (keys.includes('loglevel') || basename(file) === CON8_FILE);
}

/** Drops the Python built-ins that our expressions lack. Calling one is an error at the call. */
function translateFunctions(node: Node): Node {
  const known = listSettingItems(node).filter((item) =>
    builtInExtensions.functions.has(readSettingText(item, 'a function')),
  );
  return list([...known, ...METHODS.map((name) => literal(name, node))], node);
}

function readCon8(tree: Node): { tree: Node; logging: Logging } {
  const fields = new SettingFields(tree, CON8_FILE);
  const level = fields.choice('loglevel', Object.keys(LEVELS) as (keyof typeof LEVELS)[]);
  // Keeps only `functions` and `scripts`: a child that is mapped to `undefined` is dropped.
  const own = mapChildren(tree, (child, key) => {
    if (key === 'functions' && fields.get(key)) {
      return translateFunctions(child);
    }
    return key === 'scripts' ? child : undefined;
  });
  return {
    tree: own,
    logging: { logLevel: level && LEVELS[level], stacks: fields.bool('stacks') },
  };
}

export interface OpenOptions extends Omit<HostOptions, 'root'> {
  /** The project file. By default it is found by walking up from `cwd`. */
  readonly config?: string | undefined;
}

export const PROJECT_FILES = ['prebake.yaml', 'prebake.yml', 'prebake.json', 'prebake.json5'];

function findProjectFile(host: Host): string | undefined {
  for (const folder of listFoldersUpward(host.cwd)) {
    const found = PROJECT_FILES.filter((name) => host.kindOf(join(folder, name)));
    if (found.length > 1) {
      fail(
        'usage',
        `there are two project files: ${formatNameList(found, 'and')}`,
        undefined,
        'keep one, or choose with `-c`',
      );
    }
    if (found[0]) {
      return join(folder, found[0]);
    }
  }
  return undefined;
}

interface Located {
  readonly host: Host;
  /** Absent if there is no project file. */
  readonly file: string | undefined;
}

/** Finds the project's root, and gives the host for it. Nothing is read yet. */
export function locateProject(options: OpenOptions): Located {
  const cwd = resolve(options.cwd ?? '.');
  const file =
    options.config === undefined
      ? findProjectFile(new Host({ root: cwd, cwd }))
      : resolve(cwd, options.config);
  return {
    host: new Host({ ...options, cwd, root: file === undefined ? cwd : dirname(file) }),
    file,
  };
}

/**
 * Reads the project file and loads its plugins. `onLogging` is called if the file is a con8.yaml.
 */
export function openProject(
  { host, file }: Located,
  log: Log,
  onLogging?: (logging: Logging) => void,
): Session {
  const documents = new DocumentReader(host, builtInExtensions.formats);
  // A file gives a list of documents, or `undefined` if it is absent. `host.missing` then throws.
  const read =
    file === undefined
      ? []
      : (documents.readFile(file, undefined, {}, log.report) ?? host.missing(file));
  if (read[1]) {
    fail(
      'bad-option',
      'the project file must be one YAML document',
      read[1].tree,
      'remove the `---`',
    );
  }
  const written = read[0]?.tree;
  const con8 =
    file !== undefined && written && isCon8(file, written) ? readCon8(written) : undefined;
  if (con8) {
    onLogging?.(con8.logging);
  }
  const project = readProject(con8?.tree ?? written, file, host);
  // From here on, the project's settings decide which warnings are errors, and which are dropped.
  log.obey(project.warnings);
  const extensions = loadExtensions(project, host);
  return new Session({ host, project, extensions, log });
}

export function failUnknownTarget({ targets }: Project, name: string): never {
  const known = targets.map((target) => target.name);
  fail('unknown-target', `there is no target \`${name}\``, undefined, suggestName(name, known));
}

/** The targets (configurations to generate) of those names, or all of them if none is named. */
export function selectTargets(project: Project, names: readonly string[]): Target[] {
  const { targets } = project;
  const unknown = names.find((name) => !targets.some((target) => target.name === name));
  if (unknown !== undefined) {
    failUnknownTarget(project, unknown);
  }
  return targets.filter(({ name }) => names.length === 0 || names.includes(name));
}
