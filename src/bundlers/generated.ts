import { basename, dirname, join, normalize } from 'node:path';
import { followLinks } from '../base/host/files/files.js';
import { toRelativePath } from '../base/host/locations.js';
import { getOrCreate } from '../base/tree/memo.js';
import type { Audience, ServedOutput } from '../pipeline/serve.js';
import type { TargetRun } from '../pipeline/target-run.js';
import type { TargetModel, OutputFile } from '../stages/emit/model.js';
import { type Ban, listBans } from './bans.js';

// The generated files of one run, held in memory, for a bundler to look up by module id. The disk
// has the committed variant; a bundler must get the variant that its own build chose.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. A ban is a file that a bundle must not import, with the error to
// show.

export interface GeneratedFile {
  /** The absolute path, with symbolic links resolved. */
  readonly path: string;
  /** What the bundler must see. */
  readonly text: string;
  /**
   * Whether the file on disk has another text, so that reading it would give wrong or private
   * values.
   */
  readonly differs: boolean;
  /**
   * Whether this is the browser's version of a file whose server version has private `.env` values.
   */
  readonly hidesPrivateValues: boolean;
  /** The file's path from its target's `out`, with `/` on every system. */
  readonly name: string;
  /** The model that `text` was printed from. */
  readonly model: TargetModel;
  readonly run: TargetRun;
}

/**
 * Formats that every bundler loads natively. Others need a plugin, which may want to read the disk.
 */
const NATIVE = /\.([cm]?[jt]s|json)$/;

/** On Windows, bundlers differ in their slashes and in the case of the drive letter. */
function normalizePath(path: string): string {
  return process.platform === 'win32' ? normalize(path).toLowerCase() : path;
}

/** Ignores a query, as in `index.ts?v=1`, except `?commonjs-…`, which names a wrapper module. */
function lookUpId<T>(byPath: ReadonlyMap<string, T>, id: string): T | undefined {
  return (
    byPath.get(normalizePath(id)) ??
    byPath.get(normalizePath(id.replace(/\?(?!commonjs-)[^?]*$/, '')))
  );
}

function indexTexts(files: readonly OutputFile[]): Map<string, string> {
  return new Map(files.map(({ path, text }) => [path, text]));
}

/** Whether a plugin gives the bundler this file from memory, instead of leaving it to the disk. */
export function isServed({ path, differs }: GeneratedFile): boolean {
  return differs || NATIVE.test(path);
}

/** The files and bans of one run, for one audience: a server bundle or a browser bundle. */
export class Generated {
  readonly outputs: readonly ServedOutput[];
  readonly runs: readonly TargetRun[];
  readonly files: GeneratedFile[] = [];
  /** The files that this audience may not import, which may belong to targets outside the run. */
  readonly bans: Ban[] = [];
  readonly #filesByPath = new Map<string, GeneratedFile>();
  readonly #bansByPath = new Map<string, Ban>();
  readonly #realFolders = new Map<string, string>();
  #forBrowser: Generated | undefined;

  constructor(outputs: readonly ServedOutput[] = [], audience: Audience = 'server') {
    this.outputs = outputs;
    this.runs = outputs.map(({ run }) => run);
    // One output for each target: `files` is what the disk gets, and `views` what each audience
    // gets.
    for (const { files, views, run } of outputs) {
      const [onDisk, onServer] = [indexTexts(files), indexTexts(views.server.files)];
      const { model, files: served } = views[audience];
      for (const { path, text } of served) {
        const name = toRelativePath(run.target.out, path);
        const differs = onDisk.get(path) !== text;
        const hidesPrivateValues = onServer.get(path) !== text;
        const file = { path, text, differs, hidesPrivateValues, name, model, run };
        this.files.push(this.#register(this.#filesByPath, file));
      }
    }
    for (const ban of listBans(outputs, audience)) {
      this.bans.push(this.#register(this.#bansByPath, ban));
    }
  }

  /** The same run, as a browser gets it. */
  get forBrowser(): Generated {
    return (this.#forBrowser ??= new Generated(this.outputs, 'browser'));
  }

  /** The file that a module's id names. */
  find(id: string): GeneratedFile | undefined {
    return lookUpId(this.#filesByPath, id);
  }

  findBan(id: string): Ban | undefined {
    return lookUpId(this.#bansByPath, id);
  }

  /**
   * Indexes an item by its path both with and without symbolic links resolved: most bundlers
   * resolve them, but each can be told not to.
   */
  #register<T extends { readonly path: string }>(byPath: Map<string, T>, item: T): T {
    const folder = dirname(item.path);
    const real = getOrCreate(this.#realFolders, folder, () => followLinks(folder));
    const followed = { ...item, path: join(real, basename(item.path)) };
    byPath.set(normalizePath(item.path), followed).set(normalizePath(followed.path), followed);
    return followed;
  }
}
