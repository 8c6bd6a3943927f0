// Answers `init`'s questions about the user's package: what it depends on, what is installed, and
// which `NODE_…` variables its scripts and deployment files set. An unreadable file counts as
// empty.
import { delimiter, join } from 'node:path';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { listFolderNames } from '../../base/host/files/files.js';
import { isNonArrayObject } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import { listFoldersUpward } from '../../base/host/locations.js';

/** A script, or a file such as a Dockerfile, with the `NODE_…` variables that it sets. */
export interface Launcher {
  /** In words: "the script `start`". */
  readonly name: string;
  readonly variables: ReadonlyMap<string, string>;
}

const DEPLOYMENT_FILE =
  /^(Dockerfile.*|Procfile|(docker-)?compose.*\.ya?ml|(ecosystem|pm2|process|nodemon).*\.(c?js|json|ya?ml))$/;
/** `A=b` in a shell, `ENV A b` in a Dockerfile, and `A: b` in YAML or JSON. */
const SETTING =
  /(?:\bENV +(NODE_\w+) +|\b(NODE_\w+)["']?(?:=|: *))\\?["']?((?:\$\(pwd\)|[^\s"'&;\\])*)/g;
const TEST_RUNNERS = ['jest', 'vitest', 'mocha', 'ava', 'tap', 'jasmine'];

function parseLauncher(name: string, text: string): Launcher {
  const settings = Array.from(text.matchAll(SETTING), ([, inDocker, other, value = '']) => [
    inDocker ?? other ?? '',
    value.replace(/,$/, ''),
  ]) satisfies [string, string][];
  return { name, variables: new Map(settings) };
}

export class PackageFacts {
  readonly #host: Host;
  readonly #manifest: Record<string, unknown>;

  constructor(host: Host) {
    this.#host = host;
    this.#manifest = this.#readJson(join(host.root, 'package.json')) ?? {};
  }

  /** Whether package.json depends on it, in any way. */
  has(name: string): boolean {
    return this.#findVersionRange(name) !== undefined;
  }

  isInstalled(name: string): boolean {
    return this.#readInstalledManifest(name) !== undefined;
  }

  /** Whether a program is on the PATH. */
  hasProgram(name: string): boolean {
    const folders = this.#host.env.PATH?.split(delimiter) ?? [];
    return folders.some((folder) =>
      listFolderNames(folder).some((each) => each.replace(/\.exe$/, '') === name),
    );
  }

  installedVersion(name: string): string | undefined {
    const version = this.#readInstalledManifest(name)?.version;
    return typeof version === 'string' ? version : undefined;
  }

  /** The major version that is installed, else the one that package.json asks for. */
  major(name: string): number | undefined {
    const digits = /\d+/.exec(String(this.installedVersion(name) ?? this.#findVersionRange(name)));
    return digits ? Number(digits[0]) : undefined;
  }

  /** A test runner sets `NODE_ENV` to `test` by itself. */
  get hasTestRunner(): boolean {
    return TEST_RUNNERS.some((name) => this.has(name));
  }

  /** The text of each script, by its name. */
  get scripts(): Record<string, string> {
    const { scripts } = this.#manifest;
    const entries = Object.entries(isNonArrayObject(scripts) ? scripts : {});
    return Object.fromEntries(entries.map(([name, text]) => [name, String(text)]));
  }

  /** The scripts, with `start` first, and then the files that deploy the package. */
  listLaunchers(): Launcher[] {
    const rank = (name: string): number => (name === 'start' ? 0 : 1) + Number(/test/.test(name));
    const own = Object.entries(this.scripts)
      .sort(([a], [b]) => rank(a) - rank(b))
      .map(([name, text]) => parseLauncher(`the script \`${name}\``, text));
    const files = listFolderNames(this.#host.root).filter((name) => DEPLOYMENT_FILE.test(name));
    return [...own, ...files.sort().map((name) => parseLauncher(name, this.readText(name)))];
  }

  /**
   * Each value that a launcher gives to one of these variables, unless a shell works it out. With
   * the script `NODE_ENV=staging node .`, `NODE_ENV` gives `staging`.
   */
  listLaunchValues(...variables: string[]): string[] {
    const values = this.listLaunchers().flatMap((each) =>
      variables.map((v) => each.variables.get(v)),
    );
    return [...new Set(values.filter((value) => value !== undefined))].filter((value) =>
      /^\w[\w.,-]*$/.test(value),
    );
  }

  /** A file's text, by its path from the root; empty if it cannot be read. */
  readText(path: string): string {
    const host = this.#host;
    return tryStep(ignore, () => host.source(host.locate(path, host.root))?.text) ?? '';
  }

  #findVersionRange(name: string): unknown {
    const groups = ['dependencies', 'devDependencies', 'optionalDependencies'];
    return groups
      .map((group) => this.#manifest[group])
      .filter(isNonArrayObject)
      .find((group) => Object.hasOwn(group, name))?.[name];
  }

  #readInstalledManifest(name: string): Record<string, unknown> | undefined {
    return listFoldersUpward(this.#host.root)
      .map((folder) => this.#readJson(join(folder, 'node_modules', name, 'package.json')))
      .find(Boolean);
  }

  #readJson(path: string): Record<string, unknown> | undefined {
    try {
      const value: unknown = JSON.parse(this.readText(path));
      return isNonArrayObject(value) ? value : undefined;
    } catch {
      return undefined;
    }
  }
}
