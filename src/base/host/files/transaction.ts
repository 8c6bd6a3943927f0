// Writes and removes many files, all or none. `write` prepares each file under a temporary name,
// which is where nearly all errors happen. `commit` then renames them into place, and restores the
// old contents if a step fails.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { tryStep, ignore } from '../../diagnostics/problem.js';
import { getOrCreate } from '../../tree/memo.js';
import type { OutputDisk } from './disk.js';
import {
  createFile,
  discardTemporary,
  failToWrite,
  removeFile,
  replaceFile,
  makeTemporaryPath,
  writeAtomically,
} from './write-atomically.js';

/** A file as it was before the transaction. */
interface PriorFile {
  readonly path: string;
  /** Its text, or `undefined` if it did not exist. */
  readonly found: string | undefined;
}

/** Renames a folder if nothing is at `to`, and returns whether it did. */
function renameIfFree(from: string, to: string): boolean {
  // On Windows the rename would replace a file that has the folder's name.
  if (fs.lstatSync(to, { throwIfNoEntry: false })) {
    return false;
  }
  try {
    fs.renameSync(from, to);
    return true;
  } catch {
    return false;
  }
}

/**
 * Puts a staged folder in place. If another run has made that folder meanwhile, the files move one
 * by one. If a file has its name, this fails.
 */
function moveFolder(from: string, to: string): void {
  if (renameIfFree(from, to)) {
    return;
  }
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const move = entry.isDirectory() ? moveFolder : replaceFile;
    move(join(from, entry.name), join(to, entry.name));
  }
  fs.rmdirSync(from);
}

/** Removes a folder if it is empty, and returns whether it did. */
export function removeIfEmpty(folder: string): boolean {
  try {
    // On Windows this would also remove a link to a folder.
    if (!fs.lstatSync(folder).isDirectory()) {
      return false;
    }
    fs.rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

function restore({ path, found }: PriorFile): void {
  if (found === undefined) {
    return discardTemporary(path);
  }
  tryStep(ignore, () => writeAtomically(path, found));
}

/** One rename or removal of the commit. `path` names it in errors. */
interface CommitStep {
  readonly path: string;
  readonly run: () => void;
  /** The files that it changes, as they were. */
  readonly before: PriorFile[];
}

/** A new folder is prepared whole under one temporary name, so all its files cost one rename. */
export class Transaction {
  readonly #disk: OutputDisk;
  readonly #steps: CommitStep[] = [];
  readonly #temporaries: string[] = [];
  readonly #newFolders = new Map<string, { readonly staged: string; readonly step: CommitStep }>();

  constructor(disk: OutputDisk) {
    this.#disk = disk;
  }

  write({ path, text, found }: PriorFile & { readonly text: string }): void {
    this.#guard(path, () => {
      // Write where links lead. `list` is null if the folder does not exist yet.
      const real = this.#disk.real(path);
      const before = { path: real, found };
      if (this.#disk.list(dirname(real))) {
        const staged = this.#temporary(real);
        createFile(staged, text, found === undefined ? undefined : fs.statSync(real));
        this.#steps.push({ path, run: () => replaceFile(staged, real), before: [before] });
      } else {
        const { staged, step } = this.#stageFolder(dirname(real), path);
        createFile(join(staged, basename(real)), text);
        step.before.push(before);
      }
    });
  }

  remove({ path, text }: { readonly path: string; readonly text: string }): void {
    this.#guard(path, () => fs.accessSync(dirname(path), fs.constants.W_OK));
    this.#steps.push({ path, run: () => removeFile(path), before: [{ path, found: text }] });
  }

  commit(): void {
    const done: CommitStep[] = [];
    for (const step of this.#steps) {
      this.#guard(step.path, step.run, done);
      done.push(step);
    }
  }

  #temporary(path: string): string {
    const temporary = makeTemporaryPath(path);
    this.#temporaries.push(temporary);
    return temporary;
  }

  /**
   * Creates the temporary copy of a folder that does not exist yet. Only the topmost new folder
   * gets a step, and those below it move with it.
   */
  #stageFolder(
    folder: string,
    file: string,
  ): { readonly staged: string; readonly step: CommitStep } {
    return getOrCreate(this.#newFolders, folder, () => {
      const isTop = dirname(folder) === folder || this.#disk.list(dirname(folder)) !== null;
      const parent = isTop ? undefined : this.#stageFolder(dirname(folder), file);
      const staged = parent ? join(parent.staged, basename(folder)) : this.#temporary(folder);
      fs.mkdirSync(staged, { recursive: true });
      const step = parent?.step ?? {
        path: file,
        run: () => moveFolder(staged, folder),
        before: [],
      };
      if (!parent) {
        this.#steps.push(step);
      }
      return { staged, step };
    });
  }

  /**
   * If `work` fails, undoes the steps that are `done`, as far as the disk allows, and leaves no
   * temporary behind.
   */
  #guard(path: string, work: () => void, done: readonly CommitStep[] = []): void {
    try {
      work();
    } catch (thrown) {
      this.#temporaries.forEach(discardTemporary);
      done
        .flatMap((step) => step.before)
        .reverse()
        .forEach(restore);
      for (const folder of [...this.#newFolders.keys()].sort().reverse()) {
        removeIfEmpty(folder);
      }
      failToWrite(thrown, this.#disk.host.nameOf(path));
    }
  }
}
