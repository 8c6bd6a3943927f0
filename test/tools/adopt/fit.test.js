import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import YAML from 'yaml';
import { command, mentions } from '../../support/sandbox.js';
import { init } from './support.js';

const tsconfig = (compilerOptions, rest) => ({ 'tsconfig.json': { compilerOptions, ...rest } });
const pkg = (manifest) => ({ 'package.json': manifest });
const scriptsOf = (box) => JSON.parse(box.read('package.json')).scripts;
const SRC = 'src/generated/config';

const forms = [
  [
    'ES modules',
    pkg({ type: 'module' }),
    { emit: ['js', 'current'] },
    './generated/config/current.js',
  ],
  [
    'a library with a rootDir from a base',
    {
      'base.json': { compilerOptions: { rootDir: 'lib', outDir: 'dist', declaration: true } },
      ...tsconfig({}, { extends: './base.json' }),
    },
    { emit: ['ts', 'current'], out: 'lib/generated/config' },
    './generated/config/current.js',
  ],
  [
    'CommonJS, where the sources imply the rootDir',
    {
      ...pkg({ scripts: { dev: 'ts-node src/main.ts' } }),
      ...tsconfig({ outDir: 'dist' }),
      'src/main.ts': '',
    },
    { emit: ['ts', 'dts', 'current'], out: SRC, importExtension: 'none' },
    './generated/config/current',
  ],
  [
    'TypeScript that Node runs itself',
    pkg({ type: 'module', scripts: { start: 'node --watch main.ts' } }),
    { emit: ['ts', 'dts', 'current'], importExtension: 'ts' },
    './generated/config/current.ts',
  ],
  [
    'tsc with no outDir',
    { ...pkg({ scripts: { build: 'tsc' } }), ...tsconfig({}), 'main.ts': '' },
    { emit: ['cjs', 'current'] },
    './generated/config/current.cjs',
  ],
  [
    "Vite's template, whose tsconfig.json only refers to others",
    {
      ...pkg({ type: 'module', scripts: { build: 'tsc -b && vite build' } }),
      ...tsconfig({}, { files: [], references: [{ path: './tsconfig.web.json' }] }),
      'tsconfig.web.json': { compilerOptions: { noEmit: true }, include: ['src'] },
      'src/main.ts': '',
    },
    { emit: ['ts', 'dts'], out: SRC, importExtension: 'none' },
    './generated/config/index',
  ],
  [
    'a server that has Vite only for Vitest',
    {
      ...pkg({ type: 'module', devDependencies: { vite: '7', vitest: '3' } }),
      'vite.config.js': 'export default {};',
    },
    { emit: ['js', 'current'] },
    './generated/config/current.js',
  ],
];
for (const [name, files, expected, path] of forms) {
  test(`the output fits ${name}`, () => {
    const { box, text } = init(files);
    const { emit, out, importExtension } = YAML.parse(box.read('prebake.yaml')).targets.config;
    assert.deepEqual(JSON.parse(JSON.stringify({ emit, out, importExtension })), {
      ...expected,
      emit: [...expected.emit, ...(/dts|js/.test(expected.emit.join()) ? ['map'] : []), 'schema'],
    });
    mentions(text, `from '${path}'`);
  });
}

const configs = [
  [
    'vite.config.ts',
    'import { defineConfig } from "vite" // types\n\nexport default defineConfig(({ mode }) => {\n  return { plugins: [react()] }\n})\n',
    'import { defineConfig } from "vite" // types\nimport prebake from "prebake/vite"\n\nexport default defineConfig(({ mode }) => {\n  return { plugins: [prebake(), react()] }\n})\n',
  ],
  [
    'astro.config.mjs',
    '// @ts-check\r\nexport default {\r\n\tsite: 1,\r\n};\r\n',
    "// @ts-check\r\nimport prebake from 'prebake/vite';\r\n\r\nexport default {\r\n\tvite: { plugins: [prebake()] },\r\n\tsite: 1,\r\n};\r\n",
  ],
  [
    'next.config.js',
    "'use strict';\nmodule.exports = withMdx({});\n",
    "'use strict';\nconst withPrebake = require('prebake/next');\nmodule.exports = withPrebake(withMdx({}));\n",
  ],
  [
    'webpack.config.js',
    'const config = {};\nmodule.exports = config;\n',
    "const prebake = require('prebake/webpack');\n\nconst config = { plugins: [prebake()] };\nmodule.exports = config;\n",
  ],
];
for (const [name, before, after] of configs) {
  test(`a plain ${name} gets the plugin, and the build script stays`, () => {
    const { box } = init({ ...pkg({ scripts: { build: 'x' } }), [name]: before });
    assert.equal(box.read(name), after);
    assert.equal(scriptsOf(box).build, 'x');
  });
}

const notPlain = {
  'a spread': ['vite build', 'export default { plugins: [], ...shared };'],
  'a constant that is changed': ['vite build', 'const a = {};\na.plugins = [];\nexport default a;'],
  'another config file': ['vite build -c other.js', 'export default {};'],
};
for (const [name, [build, config]] of Object.entries(notPlain)) {
  test(`with ${name}, the lines are printed, and the scripts are safe without them`, () => {
    const { box, text } = init({
      ...pkg({ scripts: { build, dev: 'vite' } }),
      'vite.config.js': config,
    });
    assert.equal(box.read('vite.config.js'), config);
    mentions(text, "import prebake from 'prebake/vite';", 'plugins: [prebake()]');
    assert.deepEqual(scriptsOf(box), {
      build: `prebake gen --build && ${build}`,
      dev: 'prebake gen && vite',
      gen: 'prebake gen',
    });
  });
}

test(
  'a build ships production or fails, with no prebuild, and whatever ran before',
  { skip: process.platform === 'win32' },
  () => {
    const ship =
      "import { server } from './generated/config/index.js';\nconsole.log('shipped', server.host);\n";
    const manifest = {
      type: 'module',
      scripts: { build: 'true; node ship.js' },
      dependencies: { gatsby: '5' },
    };
    const { box } = init({ ...pkg(manifest), 'ship.js': ship });
    box.write({
      'bin/prebake': `#!/bin/sh\nexec "${process.execPath}" "${command}" "$@"\n`,
      'recipes/local.yml': 'server: { host: mine }\n',
    });
    fs.chmodSync(box.path('bin/prebake'), 0o755);
    const env = { PATH: box.path('bin') + delimiter + process.env.PATH };
    const build = () =>
      spawnSync(scriptsOf(box).build, { ...box.options({ env }), shell: true, encoding: 'utf8' });
    box.run('gen');
    mentions(build().stdout, 'shipped app.example.com');
    box.write({ 'recipes/prod.yml': 'server: { hots: a }\n' });
    const { status, stdout } = build();
    assert.deepEqual([status, stdout], [2, '']);
  },
);

test("git's files are added to, and an ignored generated file is named", () => {
  const { box, text } = init({
    '.gitignore': '.env*',
    '.gitattributes': '* text=auto\r\n',
    'yarn.lock': '',
  });
  assert.equal(box.read('.gitignore'), '.env*\n/recipes/local.yml\n');
  assert.equal(
    box.read('.gitattributes'),
    '* text=auto\r\ngenerated/config/** linguist-generated=true\r\n',
  );
  mentions(text, '`!generated/config/.env.example`', 'yarn add --dev <its git URL or tarball>');
});

test("a workspace's root names the packages that have configuration, and is left as it is", () => {
  const { box, text } = init({
    'pnpm-workspace.yaml': "packages: ['apps/*', api, '!apps/old']\n",
    ...Object.fromEntries(
      ['apps/web', 'apps/old', 'apps/bare', 'api'].map((name) => [`${name}/package.json`, '{}']),
    ),
    'apps/web/.env': 'A=1\n',
    'apps/old/.env': 'A=1\n',
    'api/prebake.yaml': '',
  });
  assert.deepEqual(text.match(/^ +\S+(?= has )/gm), ['  api', '  apps/web']);
  assert.ok(!box.has('prebake.yaml'));
  assert.equal(scriptsOf(box), undefined);
});

test('with no plugin, each script has `gen` choose what its mode, file or variable names', () => {
  const scriptsAfter = (dependencies, scripts, files) =>
    JSON.parse(
      init({ 'package.json': { dependencies, scripts }, ...files }).box.read('package.json'),
    ).scripts;
  const envFiles = { '.env.production': 'A=1\n', '.env.staging': 'A=2\n' };
  const vue = {
    build: 'NODE_ENV=development vue-cli-service build',
    stage: 'vue-cli-service build --mode staging',
    qa: 'vue-cli-service serve --mode=qa',
    file: 'env-cmd -f .env.staging vue-cli-service build --mode production',
    test: 'jest',
  };
  assert.deepEqual(scriptsAfter({ '@vue/cli-service': '5', jest: '30' }, vue, envFiles), {
    gen: 'prebake gen',
    build: `prebake gen --build && ${vue.build}`,
    stage: `prebake gen --build env=staging && ${vue.stage}`,
    qa: `prebake gen env=qa && ${vue.qa}`,
    file: `prebake gen --build env=staging && ${vue.file}`,
    test: 'prebake gen env=test && jest',
  });
});

test("each of Angular's configurations gets an environment, and a script that ships it", () => {
  const swaps = { fileReplacements: [] };
  const configurations = { production: swaps, staging: swaps, qa: swaps, fr: { localize: ['fr'] } };
  const { box, text } = init({
    'package.json': { scripts: { build: 'ng build', qa: 'ng build -c qa,fr' } },
    'angular.json': { projects: { shop: { architect: { build: { configurations } } } } },
  });
  mentions(text, '`--configuration` does not choose');
  assert.deepEqual(JSON.parse(box.read('package.json')).scripts, {
    gen: 'prebake gen',
    build: 'prebake gen --build && ng build',
    qa: 'prebake gen --build env=qa && ng build -c qa,fr',
    'build:staging': 'prebake gen --build env=staging && ng build --configuration staging',
  });
  box.write({ 'recipes/staging.yml': 'logLevel: staged\n' }).run('gen --build env=staging');
  mentions(box.read('generated/config/index.js'), 'staged');
});

test("with a bundler's resolution and no bundler, imports are spelt as the package's own are", () => {
  const extensionBeside = (path) => {
    const { box } = init({
      'tsconfig.json': { compilerOptions: { moduleResolution: 'bundler', outDir: 'dist' } },
      'src/main.ts': `import { app } from '${path}';`,
    });
    return YAML.parse(box.read('prebake.yaml')).targets.config.importExtension;
  };
  assert.deepEqual(['./app', './app.js'].map(extensionBeside), ['none', undefined]);
});
