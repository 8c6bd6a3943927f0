// The files that hold the command's bytecode. V8 trusts what it is given, and crashes on bytes that
// are damaged or were made by another build of Node. So each file starts with a checksum of the
// bytecode, its source and that build.
import fs from 'node:fs';
import { basename, join } from 'node:path';
import { findCacheFolder, findUserCache } from '../base/host/caches/cache.js';

/** V8 wants the bytecode to start at a multiple of 8. */
const HEADER_SIZE = 8;
const NODE = `${process.version}-${process.platform}-${process.arch}`;

/** `command.cjs` gives `command-v24.0.0-linux-x64.bin`. */
export function nameBytecodeFile(script: string): string {
  return `${basename(script, '.cjs')}-${NODE}.bin`;
}

function makeHeader(bytecode: Uint8Array, source: Uint8Array): Buffer {
  const { crc32 } = process.getBuiltinModule('node:zlib');
  const build = JSON.stringify([NODE, process.versions.v8, process.config]);
  const sum = crc32(bytecode, crc32(source, crc32(build)));
  return Buffer.from(sum.toString(16).padStart(HEADER_SIZE, '0'));
}

export function sealBytecode(bytecode: Uint8Array, source: Uint8Array): Buffer {
  return Buffer.concat([makeHeader(bytecode, source), bytecode]);
}

/** The bytecode in a file, if it is whole and was made from this source by this Node. */
function readSealed(path: string, source: Uint8Array): Buffer | undefined {
  if (!fs.existsSync(path)) {
    return undefined;
  }
  try {
    const saved = fs.readFileSync(path);
    const [header, bytecode] = [saved.subarray(0, HEADER_SIZE), saved.subarray(HEADER_SIZE)];
    return makeHeader(bytecode, source).equals(header) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The cache nearest to where prebake is installed, then the user's own. It is not looked for from
 * the project: bytecode is code, and the project may be someone else's.
 */
function listCaches(dist: string): string[] {
  return [() => findCacheFolder(dist), findUserCache].flatMap((find) => {
    try {
      return join(find(), 'bytecode');
    } catch {
      // The user has no home folder.
      return [];
    }
  });
}

/** The bytecode that runs have saved, and that which the build left for its own Node. */
export class BytecodeStore {
  readonly #caches: readonly string[];
  readonly #dist: string;

  constructor(dist: string) {
    this.#caches = listCaches(dist);
    this.#dist = dist;
  }

  read(script: string, source: Uint8Array): Buffer | undefined {
    // The caches come first: V8 refuses the build's bytecode if Node is run with other options.
    for (const folder of [...this.#caches, this.#dist]) {
      const bytecode = readSealed(join(folder, nameBytecodeFile(script)), source);
      if (bytecode) {
        return bytecode;
      }
    }
    return undefined;
  }

  /**
   * Two writers at once may garble the file. Its checksum then fails, and the next run saves it.
   */
  write(script: string, source: Uint8Array, createBytecode: () => Buffer): void {
    for (const folder of this.#caches) {
      try {
        fs.mkdirSync(folder, { recursive: true });
        fs.accessSync(folder, fs.constants.W_OK);
        const sealed = sealBytecode(createBytecode(), source);
        fs.writeFileSync(join(folder, nameBytecodeFile(script)), sealed, { mode: 0o600 });
        return;
      } catch {
        // A read-only or full disk is no error.
      }
    }
  }
}
