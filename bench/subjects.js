// What is measured. A subject has `time()` in ms, and may have `memory()` in MB, `confirm()` and
// `stop()`. One that is not timed has `facts` instead, by the name of their measure.
import fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { buildSync, transformSync } from 'esbuild';
import { editedSubject, parseSubject, unchangedSubject } from './everyday.js';
import { compileSubject, outputSubject, startSubject } from './fleet-output.js';
import { JSONNET_ARGUMENTS, jsonnetFiles, requireJsonnet } from './jsonnet.js';
import { forgetBytecode, peakMemory, prebake, run } from './processes.js';
import { linkPackage, nodeConfigFiles, prebakeFiles, spellValue, writeFiles } from './projects.js';
import { bundledCurrentSubject, currentSubject } from './start-up.js';
import { watchSubject } from './watch.js';
import { createWorkload, expectedValues, mixLayers, nest, variantsOf } from './workloads.js';

function confirmValues(workload, variant, values, expect = expectedValues) {
  if (isDeepStrictEqual(values, expect(workload, variant))) {
    return;
  }
  throw new Error(`the values of ${variant.join('.')} are not the workload's`);
}

/**
 * A whole process. Its `out` folder is removed before each run, and `read` gives a variant's values
 * from it.
 */
function wholeProcess(command, folder, { workload, out, read, expect } = {}) {
  const clean = () => {
    if (out) {
      fs.rmSync(join(folder, out), { recursive: true, force: true });
      // A first run finds no cache either.
      fs.rmSync(join(folder, 'node_modules/.cache'), { recursive: true, force: true });
      fs.mkdirSync(join(folder, 'node_modules'), { recursive: true });
      // Jsonnet makes no folder.
      fs.mkdirSync(join(folder, out));
    }
  };
  return {
    time() {
      clean();
      return run(command, folder).ms;
    },
    memory() {
      clean();
      return peakMemory(command, folder);
    },
    confirm() {
      for (const variant of read ? variantsOf(workload) : []) {
        confirmValues(workload, variant, read(join(folder, out), variant.join('.')), expect);
      }
    },
  };
}

function timedImport(workload, args, env) {
  // node-config looks for its YAML parser from the working folder.
  const bench = fileURLToPath(new URL('.', import.meta.url));
  const load = () =>
    JSON.parse(run([process.execPath, 'time-import.js', ...args], bench, env).stdout);
  return {
    time: () => load().ms,
    confirm: () => confirmValues(workload, variantsOf(workload)[0], load().values),
  };
}

// Not `import()`: hundreds of modules would stay in this process, and slow down the start of its
// children.
function readGenerated(file) {
  const { code } = transformSync(fs.readFileSync(file, 'utf8'), { loader: 'ts', format: 'cjs' });
  const module = {};
  new Function('module', code)(module);
  return module.exports.config;
}

/** Reads the variants of a compact output through its `select`. */
function compactReader({ params }) {
  let select;
  return (out, name) => {
    if (!select) {
      const options = { bundle: true, write: false, format: 'cjs' };
      const { outputFiles } = buildSync({ ...options, entryPoints: [join(out, 'config/all.ts')] });
      const module = {};
      new Function('module', outputFiles[0].text)(module);
      ({ select } = module.exports);
    }
    const values = name.split('.');
    return select(Object.fromEntries(Object.keys(params).map((param, i) => [param, values[i]])));
  };
}

const readJson = (out, name) => JSON.parse(fs.readFileSync(join(out, `${name}.json`), 'utf8'));

const tools = {
  node: (_, folder) => wholeProcess([process.execPath, '-e', '0'], folder),
  gen(workload, folder) {
    writeFiles(folder, prebakeFiles(workload));
    const read =
      workload.variants === 'compact'
        ? compactReader(workload)
        : (out, name) => readGenerated(join(out, `config/variants/${name}.ts`));
    return wholeProcess([...prebake, 'gen'], folder, { workload, out: 'generated', read });
  },
  'cold-gen'(workload, folder) {
    const { time } = tools.gen(workload, folder);
    return {
      time() {
        forgetBytecode();
        return time();
      },
    };
  },
  output: outputSubject,
  'tsc-index': compileSubject('index'),
  'tsc-all': compileSubject('all'),
  start: startSubject,
  unchanged: unchangedSubject,
  edited: editedSubject,
  parse: parseSubject,
  current: currentSubject,
  'current-bundled': bundledCurrentSubject,
  script(workload, folder) {
    const script = fs.readFileSync(new URL('hand-written.js', import.meta.url));
    writeFiles(folder, { ...prebakeFiles(workload), 'script.js': script });
    linkPackage(folder, 'js-yaml');
    const command = [process.execPath, 'script.js', JSON.stringify(workload.params)];
    const expect = (_, variant) => nest(mixLayers(workload, variant), spellValue);
    return wholeProcess(command, folder, { workload, out: 'json', read: readJson, expect });
  },
  jsonnet(workload, folder) {
    requireJsonnet();
    writeFiles(folder, jsonnetFiles(workload));
    const command = ['jsonnet', ...JSONNET_ARGUMENTS];
    return wholeProcess(command, folder, { workload, out: 'json', read: readJson });
  },
  check(workload, folder) {
    writeFiles(folder, prebakeFiles(workload));
    run([...prebake, 'gen'], folder);
    return wholeProcess([...prebake, 'check'], folder);
  },
  watch(workload, folder) {
    writeFiles(folder, prebakeFiles(workload));
    return watchSubject(workload, folder);
  },
  import(workload, folder) {
    writeFiles(folder, prebakeFiles(workload));
    run([...prebake, 'gen'], folder);
    return timedImport(workload, [
      pathToFileURL(join(folder, 'generated/config/index.js')).href,
      'config',
    ]);
  },
  'node-config'(workload, folder) {
    writeFiles(folder, nodeConfigFiles(workload));
    const env = {
      NODE_CONFIG_DIR: join(folder, 'config'),
      NODE_CONFIG_ENV: workload.params.env[0],
    };
    return timedImport(workload, ['config', 'default'], env);
  },
};

/** Sets up a subject in an empty folder. Its name is a tool and a workload, as in `gen fleet`. */
export function createSubject(name, folder) {
  const [tool, workload] = name.split(' ');
  return tools[tool](workload && createWorkload(workload), folder);
}
