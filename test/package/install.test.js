// The package as a user gets it: from a tarball and from a git URL, with nothing of this checkout
// in reach.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join, posix } from 'node:path';
import { before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { entryPoints, manifest } from '../support/manifest.js';
import { mentions, root } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { copyOfCheckout, emptyFolder, npm, run, tool } from './support.js';

const COMMAND = 'node_modules/prebake/dist/prebake.cjs';
const node = (box, args, cwd) => run(process.execPath, args, box.options({ cwd }));

async function install(from) {
  const box = emptyFolder();
  await npm(box, ['install', '--save-dev', from]);
  return box;
}

const uses = `${entryPoints.map(({ name }) => `import '${name}';`).join('\n')}
import { bakeSync, type BakeOptions } from 'prebake';
import { openSettings } from 'prebake/settings';
import { optionsOf } from 'prebake/datasets';
import vite from 'prebake/vite';
import rollup from 'prebake/rollup';
import webpack from 'prebake/webpack';
import esbuild from 'prebake/esbuild';
const ingredients = [{ values: { port: 80 } }];
export const found = {
  baked: bakeSync<{ port: number }>([{ ingredients }]).port satisfies number,
  read: openSettings<{ port: number }>(ingredients).get('port') satisfies number,
  computed: optionsOf<{ port: number }>().option('port')({ port: 80 }) satisfies number,
  plugins: [vite({ params: { env: 'dev' } }).name, rollup().name, esbuild().name, webpack().apply.name] satisfies string[],
};
// @ts-expect-error the types are real ones
export const wrong: BakeOptions = { lists: 'shuffle' };
`;

const resolutions = {
  nodenext: { options: { module: 'nodenext', outDir: 'built' }, files: ['use.mts', 'use.cts'] },
  bundler: {
    options: { module: 'esnext', moduleResolution: 'bundler', noEmit: true },
    files: ['use.mts'],
  },
};

async function importsWithTypes(box, compiler, resolution) {
  const { options, files } = resolutions[resolution];
  const strict = {
    strict: true,
    exactOptionalPropertyTypes: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
  };
  const compilerOptions = {
    ...strict,
    target: 'es2022',
    lib: ['es2022'],
    types: [],
    esModuleInterop: true,
    ...options,
  };
  box.write({ 'use.mts': uses, 'use.cts': uses, 'tsconfig.json': { compilerOptions, files } });
  await tool(box, `${compiler}/bin/tsc`, ['-p', '.']);
  if (options.noEmit) {
    return;
  }
  for (const file of ['use.mjs', 'use.cjs']) {
    const { text } = await node(box, [
      '-e',
      `import('./built/${file}').then((m) => console.log(JSON.stringify(m.found)))`,
    ]);
    const plugins = ['prebake', 'prebake', 'prebake', 'apply'];
    assert.deepEqual(JSON.parse(text), { baked: 80, read: 80, computed: 80, plugins });
  }
}

async function firstSteps(box) {
  await npm(box, ['exec', '--no', '--', 'prebake', 'init']);
  await npm(box, ['run', 'gen']);
  mentions(box.read('generated/config/index.js'), 'export const config');
  await node(box, [COMMAND, 'check']);
  fs.rmSync(box.path('generated/config/index.js'));
  mentions(
    (await npm(box, ['exec', '--no', '--', 'prebake', 'check'], 1)).text,
    'missing: generated/config/index.js',
  );
}

/** A project that needs each dependency that is loaded on first use. */
const lazy = {
  'lazy/prebake.yaml': {
    plugins: ['./plugin.ts'],
    targets: {
      config: {
        recipe: 'recipe.yml',
        schema: 'a.schema.json',
        emit: ['json', { template: 'a.hbs', to: 'a.txt' }],
      },
      typed: { recipe: 'recipe.yml', schema: './types.ts#Config', unknownKeys: 'infer' },
    },
  },
  'lazy/recipe.yml': [{ ingredients: { file: 'parts/*', references: 'dollar' } }],
  'lazy/parts/a.toml': 'toml = 1\n',
  'lazy/parts/b.json5': '{ json5: 0x2, }',
  'lazy/parts/c.json': '{ "json": 3, /* a comment */ "mail": "a@example.com" }',
  'lazy/parts/d.yml':
    'sum: $(double(${toml}) + 2)\nlist: [{ id: 5 }]\nfound: !Ref "$.list[?@.id > 1].id"\n',
  'lazy/plugin.ts': 'export default { functions: { double: (n: number): number => n * 2 } };',
  'lazy/a.schema.json': {
    type: 'object',
    properties: { mail: { type: 'string', format: 'email', minLength: 3 } },
  },
  'lazy/types.ts': 'export interface Config { /** @default 6 */ typed: number }',
  'lazy/a.hbs': '{{config.toml}} {{config.json5}} {{config.json}} {{config.sum}} {{config.found}}',
};

describe('an install', { concurrency: true }, () => {
  describe('from a tarball', { concurrency: false }, () => {
    let tarball, files, box;
    before(async () => {
      const copy = await copyOfCheckout();
      fs.symlinkSync(join(root, 'node_modules'), copy.path('node_modules'), 'junction');
      const [packed] = JSON.parse((await npm(copy, ['pack', '--json', '--silent'])).stdout);
      [tarball, files] = [copy.path(packed.filename), packed.files.map(({ path }) => path)];
      box = await install(tarball);
    });
    const shipped = (pattern) =>
      files
        .filter((file) => pattern.test(file))
        .map((file) => box.read(`node_modules/prebake/${file}`));

    test('runs init, gen and check', () => firstSteps(box));

    for (const compiler of ['typescript-oldest', 'typescript-newest']) {
      for (const resolution of Object.keys(resolutions)) {
        test(`has types for ${compiler} under ${resolution}`, () =>
          importsWithTypes(box, compiler, resolution));
      }
    }

    test('finds the dependencies that it loads on first use', async () => {
      const command = box.write(lazy).path(COMMAND);
      await node(box, [command, 'gen'], 'lazy');
      assert.equal(box.read('lazy/a.txt'), '1 2 3 4 5');
      mentions(box.read('lazy/generated/typed/index.ts'), 'typed: 6');
      await node(box, [command, 'set', 'list.0.id', '7', '--file', 'parts/d.yml'], 'lazy');
      await node(
        box,
        ['--input-type=module', '-e', `await (await import('prebake')).generate()`],
        'lazy',
      );
      assert.equal(box.read('lazy/a.txt'), '1 2 3 4 7');
    });

    test('watches', async (t) => {
      box.write({
        'watched/prebake.yaml': {},
        'watched/recipes/recipe.yml': '- ingredients: a.yml',
        'watched/recipes/a.yml': 'a: one',
      });
      const child = spawn(
        process.execPath,
        [box.path(COMMAND), 'gen', '--watch'],
        box.options({ cwd: 'watched' }),
      );
      t.after(() => child.kill() && once(child, 'exit'));
      const output = 'watched/generated/config/index.ts';
      await until(() => box.has(output));
      box.write({ 'watched/recipes/a.yml': 'a: changed' });
      await until(() => box.read(output).includes('changed'));
    });

    test('brings no optional peer, bundler or types of Node', () => {
      const unasked = [
        ...Object.keys(manifest.peerDependencies),
        'vite',
        'rollup',
        'webpack',
        'esbuild',
        '@types/node',
      ];
      assert.deepEqual(
        unasked.filter((name) => box.has(`node_modules/${name}`)),
        [],
      );
    });

    test('holds only built code, declarations, docs and notices', () => {
      const wanted =
        /^(package\.json|[A-Z]+\.md|LICENSE|docs\/.+\.(md|png)|dist\/(.+\.(c?js|c?js\.map|d\.ts)|schemas\/\w+\.json|[^/]+\.bin|cjs\/package\.json|THIRD-PARTY-NOTICES\.txt))$/;
      assert.deepEqual(
        files.filter((file) => !wanted.test(file)),
        [],
      );
      assert.doesNotMatch(
        shipped(/\.d\.ts$/).join('\n'),
        /(class|interface|type) (Session|Node|Log|Host|Place|Scope)\b/,
      );
    });

    test("holds every file that its README's and its docs' links name", () => {
      const linked = files
        .filter((file) => file.endsWith('.md'))
        .flatMap((page) => {
          const prose = box
            .read(`node_modules/prebake/${page}`)
            .replace(/```[^]*?```|`[^`\n]*`/g, '');
          const paths = prose.match(/(?<=\]\()(?!https?:)[^)#]+/g) ?? [];
          return paths.map((path) => posix.join(posix.dirname(page), path));
        });
      assert.ok(linked.includes('docs/guides/tutorial.md'));
      assert.deepEqual(
        linked.filter((path) => !files.includes(path)),
        [],
      );
    });

    test('names each of its dependencies in its code', () => {
      const code = shipped(/\.c?js$/).join('\n');
      const isLoaded = (name) =>
        new RegExp(`(from |(import|require|loadPackage)\\()"${name}["/]`).test(code);
      assert.deepEqual(
        Object.keys(manifest.dependencies).filter((name) => !isLoaded(name)),
        [],
      );
    });

    test('has the licence of each package that it bundles', () => {
      const [notices] = shipped(/NOTICES/);
      for (const name of ['commander', 'handlebars', 'js-yaml']) {
        const licence = fs.readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8');
        mentions(notices, `\n${name} `, licence.replaceAll('\r\n', '\n').trim());
      }
    });

    test('satisfies publint', async () => {
      mentions((await tool(box, 'publint/src/cli.js', ['--strict', tarball])).text, 'All good');
    });

    test('satisfies arethetypeswrong', async () => {
      const { text } = await tool(box, '@arethetypeswrong/cli/dist/index.js', [
        tarball,
        '--no-definitely-typed',
      ]);
      mentions(text, 'No problems found');
    });
  });

  test('from a git URL builds itself, and works', async () => {
    const box = await install(`git+${pathToFileURL((await copyOfCheckout()).dir)}`);
    await firstSteps(box);
    await importsWithTypes(box, 'typescript-newest', 'nodenext');
  });
});
