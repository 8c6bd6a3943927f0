// Saves the bytecode that src/cli/launcher.ts loads. V8 compiles a function only when it is first
// called, so this runs `gen` and `check` on a copy of the example, and takes what they compiled.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createJiti } from 'jiti';

const jiti = createJiti(import.meta.url, { fsCache: false });
const { nameBytecodeFile, sealBytecode } = await jiti.import('../src/cli/bytecode.ts');

// Writes the bytecode of each file that the launcher loads to the file `BYTECODE`, as JSON.
const capture = `
  const vm = require('node:vm');
  const scripts = [];
  vm.Script = class extends vm.Script {
    constructor(code, options) {
      super(code, options);
      scripts.push([options.filename.replace('prebake/dist/', ''), this]);
    }
  };
  require(process.argv[1]);
  // The launcher would save it in the cache too.
  process.removeAllListeners('beforeExit');
  process.on('exit', () => {
    const all = scripts.map(([name, script]) => [name, script.createCachedData().toString('base64')]);
    require('node:fs').writeFileSync(process.env.BYTECODE, JSON.stringify(all));
  });`;

// The example's targets have a schema, so one more covers inference.
const inferred = `
  inferred:
    recipe: inferred.yml
    params: { env: [dev, prod] }
`;

export function saveBytecode(launcher) {
  const save = ([script, base64]) => {
    const source = fs.readFileSync(resolve(launcher, '..', script));
    const sealed = sealBytecode(Buffer.from(base64, 'base64'), source);
    fs.writeFileSync(resolve(launcher, '..', nameBytecodeFile(script)), sealed);
  };
  const cwd = fs.mkdtempSync(join(tmpdir(), 'prebake-build-'));
  try {
    // With none, `gen` would leave its record in the user's own cache.
    fs.mkdirSync(join(cwd, 'node_modules'));
    fs.cpSync('recipes', join(cwd, 'recipes'), { recursive: true });
    fs.writeFileSync(join(cwd, 'prebake.yaml'), fs.readFileSync('prebake.yaml', 'utf8') + inferred);
    fs.writeFileSync(join(cwd, 'inferred.yml'), '- ingredients: [base.yml, "{env}.yml"]\n');
    fs.writeFileSync(
      join(cwd, 'base.yml'),
      '# Why.\na:\n  b: 1.5\n  c: "{a.b}"\n  d:\n    - x\n    - 2\n  e: true\n',
    );
    fs.writeFileSync(join(cwd, 'dev.yml'), 'a:\n  b: 2\n  f: at {a.b}\n');
    fs.writeFileSync(join(cwd, 'prod.yml'), 'a:\n  d: []\n  e: null\n');
    // Each run starts from what the one before it saved. Options of this Node would tie the
    // bytecode to them.
    const bytecode = join(cwd, 'node_modules/bytecode.json');
    const env = { ...process.env, BYTECODE: bytecode, NODE_OPTIONS: '', SHOP_ENV: '' };
    for (const command of ['gen', 'check']) {
      execFileSync(process.execPath, ['-e', capture, resolve(launcher), command], { cwd, env });
      JSON.parse(fs.readFileSync(bytecode, 'utf8')).forEach(save);
    }
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}
