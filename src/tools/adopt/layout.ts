// A layout describes another tool's configuration files: which there are, in what order they merge,
// and what chooses the environment. Each file in tools/ recognises one tool's layout in a `Folder`.
//
// `prebake init` turns a layout into a recipe: a list of ingredients (the files to merge, in
// order), each with conditions such as `env: prod`.
import { join } from 'node:path';
import type { Code } from '../../base/diagnostics/codes.js';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { listFolderNames } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import type { RunOptions } from '../../base/options/options.js';
import type { PackageFacts } from './package-facts.js';
import type { OldTool } from './proof/old-tools.js';

/** One of the other tool's files, at one place in the order of mixing. */
export interface LayoutFile {
  /** From the package's root, with `/`. */
  readonly path: string;
  /** The kind of ingredient that reads it, if that is not `file`, and that ingredient's options. */
  readonly kind?: 'nodeConfig' | 'dotenv' | 'spring' | undefined;
  readonly options?: Readonly<Record<string, unknown>> | undefined;
  /** The environments that it applies to, if not all. */
  readonly env?: string | readonly string[] | undefined;
  /** The environments that it does not apply to. */
  readonly unless?: string | readonly string[] | undefined;
  /** The one value of the parameter `instance` that it applies to. */
  readonly instance?: string | undefined;
  /** Its name marks it as one machine's overrides. */
  readonly local?: boolean | undefined;
}

/** An ingredient of the new recipe, with the conditions of its entry. */
export interface RecipeItem extends Omit<LayoutFile, 'path' | 'local'> {
  /** A path from the package's root, in which `{env}` is filled in. */
  readonly pattern: string;
}

/** How another tool arranges its files. */
export interface Layout {
  /** Follows the word "Adopted" in the report: "the .env files in ./". */
  readonly title: string;
  /** In that tool's order of precedence: later ones win. */
  readonly files: readonly LayoutFile[];
  /** The recipe, if it names the tool's files by pattern. Without it, the recipe lists `files`. */
  readonly rule?: readonly RecipeItem[];
  /** Environments that need no file of their own. The first is the tool's default. */
  readonly environments: readonly string[];
  /** The variables that choose the environment, strongest first. */
  readonly from: readonly string[];
  /**
   * The tool's rules for merging. Unless `references` is set here, braces in plain files are text.
   */
  readonly options: RunOptions;
  /** Further settings for prebake.yaml, and the new files that they or the recipe name. */
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly newFiles?: Readonly<Record<string, string>>;
  /** Warnings that normally do not fail a build, and that the new project makes errors. */
  readonly errors?: readonly Code[];
  /**
   * The program picks its environment and reads its variables when it starts. A package that runs a
   * server then gets the `current` module, which does so too, even if it also has a bundler.
   */
  readonly isServer?: boolean;
  /** What will behave differently than with the old tool. */
  readonly notes: readonly string[];
  /** What is left out, and changes a value. */
  readonly losses?: readonly string[];
  /** How to run the tool itself for comparison, if it is installed. */
  readonly oldTool?: OldTool | undefined;
}

/** A folder of the package. */
export class Folder {
  readonly host: Host;
  /** From the package's root: empty, or ending in `/`. */
  readonly prefix: string;
  readonly files: readonly string[];
  readonly #folders: readonly string[];

  constructor(host: Host, prefix = '') {
    this.host = host;
    this.prefix = prefix;
    const path = join(host.root, prefix);
    const kindOf = (name: string): string | undefined =>
      tryStep(ignore, () => host.kindOf(join(path, name)));
    const entries = listFolderNames(path)
      .sort()
      .map((name) => [name, kindOf(name)] as const);
    this.files = entries.flatMap(([name, kind]) => (kind === 'file' ? name : []));
    this.#folders = entries.flatMap(([name, kind]) => (kind === 'folder' ? name : []));
  }

  /** The sub-folders whose names match. */
  folders(pattern: RegExp): Folder[] {
    return this.#folders
      .filter((name) => pattern.test(name))
      .map((name) => new Folder(this.host, `${this.prefix}${name}/`));
  }
}

/** Finds one tool's files in a folder. */
export type Recognise = (folder: Folder, facts: PackageFacts) => Layout | undefined;
