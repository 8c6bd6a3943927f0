// The generated files under the tools of the projects that hold them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'node:test';
import { awkwardKeys, manyTargets, toYaml } from '../stages/emit/support.js';
import { root } from '../support/sandbox.js';

function tool(box, script, ...args) {
  const { status, stdout, stderr } = box.node([join(root, 'node_modules', script), ...args]);
  assert.equal(status, 0, (stdout + stderr).slice(0, 3000));
  return stdout + stderr;
}

const service = (target) => ({
  ingredients: ['a.yml', 'b.yml', '{env}.yml'],
  files: {
    'a.yml': `# Where the data is.\n#\n#   An indented line, and */ too.\nstore:\n  host: h\n  port: !Runtime {env: PORT, type: int, default: 1}
  url: "pg://{store.host}:{store.port}"\n  password: !Mask x\nids: [9007199254740993, .inf, -0.0]\nlong: ${'word '.repeat(40)}end\n`,
    'b.yml': toYaml(
      Object.fromEntries(
        awkwardKeys.filter((key) => !key.includes('{')).map((key) => [key, { [key]: key }]),
      ),
    ),
    'dev.yml': 'debug: true\nextra: {constructor: 1}\n',
    'prod.yml': 'store: {host: p}\nextra: {}\n',
  },
  target: { params: { env: { values: ['dev', 'prod'], from: 'APP_ENV' } }, ...target },
});

const use = (
  target,
  end,
) => `import { config, store, debug, type Config, type StoreConfig } from './generated/${target}/index${end}';
import { config as prod } from './generated/${target}/variants/prod${end}';
import settings, { get, store as loadedStore } from './generated/${target}/current${end}';
import { select as selectCompact } from './generated/${target}-compact/all${end}';
import { store as followed } from './generated/${target}-compact/index${end}';
import { loadVariant, select } from './generated/${target}/all${end}';
import { load } from './generated/${target}/load${end}';
export const typed: [Config, Config, StoreConfig, 'p', boolean | undefined] = [config, prod, store, prod.store.host, debug];
export const inferred = { store, chosen: select({ env: 'prod' }), loaded: load(), port: loadVariant({ env: 'dev' }).store.port };
export const current: [number, string, number, string] = [get('store.port'), settings.get('store').url, loadedStore.port, settings.get<string>('any')];
export const compact: [Config, StoreConfig] = [selectCompact({ env: 'prod' }), followed];
// @ts-expect-error no such key
get('store.hots');
// @ts-expect-error only at start-up
store.port;
`;

const strict = {
  strict: true,
  exactOptionalPropertyTypes: true,
  isolatedModules: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noUnusedLocals: true,
  declaration: true,
  types: [],
  lib: ['es2020'],
  target: 'es2020',
  rootDir: '.',
};
const nodenext = { module: 'nodenext', moduleResolution: 'nodenext' };
const bundler = { module: 'esnext', moduleResolution: 'bundler', verbatimModuleSyntax: true };
const compilers = { 'typescript-oldest': {}, 'typescript-newest': { erasableSyntaxOnly: true } };

function compile(box, compiler, options, include) {
  const compilerOptions = { ...strict, ...compilers[compiler], outDir: 'built', ...options };
  box.write({ 'tsconfig.json': { compilerOptions, include } });
  tool(box, `${compiler}/bin/tsc`, '-p', '.');
}

/** Each kind of package: its `type`, its compiler options, and how it imports each target. */
const packages = {
  'an ES module package under nodenext': {
    type: 'module',
    options: { ...nodenext, verbatimModuleSyntax: true },
    imports: { standard: '.js', library: '.js', js: '.js', cjs: '.cjs' },
    runs: true,
  },
  'a CommonJS package under nodenext': {
    type: 'commonjs',
    edition: 2,
    options: nodenext,
    imports: { standard: '.js', library: '.js', cjs: '.cjs' },
    runs: true,
  },
  'a bundled package': {
    edition: 2,
    type: 'module',
    options: { ...bundler, allowImportingTsExtensions: true, emitDeclarationOnly: true },
    imports: { standard: '.js', bare: '', direct: '.ts', js: '.js' },
  },
};
const settings = {
  standard: { emit: ['ts', 'dts', 'current'] },
  library: { emit: ['ts', 'current'] },
  bare: { emit: ['ts', 'dts', 'current'], importExtension: 'none' },
  direct: { emit: ['ts', 'dts', 'current'], importExtension: 'ts' },
  js: { emit: ['js', 'current'] },
  cjs: { emit: ['cjs', 'current'] },
};

/**
 * A project with each of these targets, and its compact twin. In edition 2, `index` and `load`
 * follow `current`.
 */
function generated(names, edition, files = {}) {
  const rows = names.flatMap((name) => [
    [name, service(settings[name])],
    [`${name}-compact`, service({ ...settings[name], variants: 'compact' })],
  ]);
  const box = manyTargets(Object.fromEntries(rows), { edition }).write(files);
  box.run('gen');
  return box;
}

for (const compiler of Object.keys(compilers)) {
  for (const [name, { type, options, imports, runs, edition }] of Object.entries(packages)) {
    test(`${compiler} builds ${name}`, async () => {
      const box = generated(Object.keys(imports), edition).write({ 'package.json': { type } });
      for (const [target, end] of Object.entries(imports)) {
        box.write({ [`use-${target}.ts`]: use(target, end) });
      }
      compile(box, compiler, options, ['use-*.ts']);
      assert.ok(box.has('built/generated/library/types.d.ts') || !imports.library);
      if (!runs) {
        return;
      }
      const { load } = await import(pathToFileURL(box.path('built/generated/standard/load.js')));
      const { store, ...rest } = load({ PORT: '2', STORE__PASSWORD: 'x' });
      assert.deepEqual(
        [store.url, rest.require, rest.__proto__],
        ['pg://h:2', { require: 'require' }, { ['__proto__']: '__proto__' }],
      );
    });
  }

  const keys = (amount, value) =>
    Object.fromEntries(Array.from({ length: amount }, (_, i) => [`settingNumber${i}`, value(i)]));
  const text = (i) => `the value of the setting number ${i}`;
  for (const [shape, [tree, path]] of Object.entries({
    'in sections': [
      keys(200, () => keys(10, () => keys(10, text))),
      'settingNumber199.settingNumber9.settingNumber9',
    ],
    'in one section': [{ app: keys(20_000, text) }, 'app.settingNumber19999'],
    'at the top level': [keys(20_000, text), 'settingNumber19999'],
  })) {
    test(`${compiler} builds 20,000 keys ${shape}, with declarations`, () => {
      const box = manyTargets({
        big: {
          files: { 'a.json': tree },
          target: { params: { env: ['dev'] }, emit: ['ts', 'current'] },
        },
      });
      box.run('gen');
      box.write({
        'use.ts': `import { get } from './generated/big/current.js';
          export const text: string = get('${path}');`,
      });
      compile(box, compiler, { ...nodenext, emitDeclarationOnly: true }, ['generated', 'use.ts']);
      assert.ok(box.read('built/generated/big/variants/dev.d.ts').includes(`"${text(9)}"`));
    });
  }
}

/**
 * Runs a tool that rewrites files. It must mend a file of the user's own, and leave ours as they
 * are.
 */
function leavesAlone(files, ...command) {
  const box = generated(['standard', 'js', 'cjs'], undefined, files);
  const own = 'let  a = "b"\nexport default a\n';
  box.write({ 'own.ts': own });
  fs.rmSync(box.path('node_modules'), { recursive: true });
  const printed = tool(box, ...command);
  assert.notEqual(box.read('own.ts'), own);
  box.run('check');
  return printed;
}

for (const options of [
  {},
  { semi: false, singleQuote: true, useTabs: true, printWidth: 40, quoteProps: 'consistent' },
]) {
  test(`check passes after prettier --write with ${JSON.stringify(options)}`, () => {
    leavesAlone(
      { '.prettierrc': options },
      'prettier/bin/prettier.cjs',
      '--write',
      'generated',
      'own.ts',
    );
  });
}

test('check passes after eslint --fix, which has nothing to say', () => {
  const config = `import js from ${JSON.stringify(import.meta.resolve('@eslint/js'))};
    import ts from ${JSON.stringify(import.meta.resolve('typescript-eslint'))};
    export default [js.configs.recommended, ...ts.configs.strict, ...ts.configs.stylistic,
      { files: ['generated/**/*.{js,cjs,ts,cts}'], ...js.configs.all }];`;
  assert.equal(
    leavesAlone(
      { 'eslint.config.js': config },
      'eslint/bin/eslint.js',
      '--fix',
      'generated',
      'own.ts',
    ),
    '',
  );
});

test('check passes after biome check --write, which has nothing to say', () => {
  const printed = leavesAlone(
    { 'biome.json': {} },
    '@biomejs/biome/bin/biome',
    'check',
    '--write',
    '--unsafe',
    'generated',
    'own.ts',
  );
  assert.doesNotMatch(printed, /generated/);
});
