// What `prebake` starts. Compiling the command would take longer than a small `gen` does, so each
// of its files is run from V8's bytecode, if the build or an earlier run has saved that.
import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import vm from 'node:vm';
import { BytecodeStore } from './bytecode.js';
import { skipGen } from './skip-gen.js';

type LoadedPart = { exports: unknown };
type ModuleFunction = (
  require: (id: string) => unknown,
  module: LoadedPart,
  filename: string,
) => void;

const COMMAND = join(__dirname, 'command.cjs');

/** Loads the files of the command as Node would, but with their bytecode. */
class Loader {
  readonly #store = new BytecodeStore(__dirname);
  readonly #modules = new Map<string, LoadedPart>();
  /** The files that had no bytecode which V8 would take. */
  readonly #compiled: { name: string; source: Buffer; script: vm.Script }[] = [];

  load(path: string): unknown {
    let loaded = this.#modules.get(path);
    if (!loaded) {
      loaded = { exports: {} };
      this.#modules.set(path, loaded);
      const requireFromFile = (id: string): unknown =>
        id.startsWith('.') ? this.load(join(dirname(path), id)) : module.require(id);
      (this.#compile(path).runInThisContext() as ModuleFunction)(requireFromFile, loaded, path);
    }
    return loaded.exports;
  }

  /** Call it last: V8 compiles a function only when it is first called. */
  saveBytecode(): void {
    for (const { name, source, script } of this.#compiled) {
      this.#store.write(name, source, () => script.createCachedData());
    }
  }

  #compile(path: string): vm.Script {
    const name = relative(__dirname, path).replaceAll('\\', '/');
    const source = fs.readFileSync(path);
    const cachedData = this.#store.read(name, source);
    // The build leaves only ASCII in it.
    const code = `(function (require, module, __filename) {${source.toString('latin1')}\n})`;
    const script = new vm.Script(code, { filename: `prebake/dist/${name}`, cachedData });
    if (!cachedData || script.cachedDataRejected) {
      this.#compiled.push({ name, source, script });
    }
    return script;
  }
}

function startCommand(): void {
  // Node maps a stack trace to the lines of `src/` only for a module that it has loaded itself.
  if (process.argv.includes('--stacks')) {
    process.setSourceMapsEnabled(true);
    module.require(COMMAND);
    return;
  }
  const loader = new Loader();
  // Any other run would save bytecode that lacks most of what these two need.
  const bakes = process.argv.includes('gen', 2) || process.argv.includes('check', 2);
  if (bakes && !process.argv.some((word) => word === '--help' || word === '-h')) {
    process.once('beforeExit', (status) => status === 0 && loader.saveBytecode());
  }
  loader.load(COMMAND);
}

// For a `gen` whose inputs have not changed, `skipGen` prints the stored output and returns true.
if (!skipGen()) {
  startCommand();
}
