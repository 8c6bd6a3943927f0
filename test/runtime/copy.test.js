// On random projects, the part of the runtime that is copied is all that is needed, and no more.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import { buildSync } from 'esbuild';
import fc from 'fast-check';
import { importFile, manyTargets, toYaml } from '../stages/emit/support.js';
import { root } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';
import { importModule } from '../support/typescript.js';

const [integer, number, string] = ['integer', 'number', 'string'].map((type) => ({ type }));

/** A JSON Schema, a value that keeps it, and texts for its variable. The first text is good. */
const DECLARED = [
  [string, 'a', 'b', ' '],
  [{ ...string, minLength: 2, maxLength: 3, pattern: '^a' }, 'ab', 'ac', 'a', 'abcd', 'bb'],
  [{ ...string, format: 'url' }, 'https://a.test', 'pg://b.test/c', 'localhost:80'],
  [{ ...string, format: 'email' }, 'a@b.test', 'c@d.test', 'c@d'],
  [{ ...string, format: 'date' }, '2020-01-01', '2021-02-28', '2021-02-30'],
  [{ ...string, format: 'date-time' }, '2020-01-01T00:00:00Z', '2021-01-01T10:00:00Z', '2021'],
  [{ ...string, enum: ['a', 'b'] }, 'a', 'b', 'c'],
  [{ ...integer, minimum: 1, maximum: 9 }, 1, '2', '0', '10', '1.5'],
  [{ ...number, exclusiveMinimum: 0, exclusiveMaximum: 2, multipleOf: 0.5 }, 1, '1.5', '2', '0.7'],
  [{ type: 'boolean' }, true, 'off', '2'],
  [{ type: ['integer', 'null'] }, 1, 'null', '2', 'x'],
  [{ type: 'array', items: integer, uniqueItems: true }, [1], '[2]', '[1, 1]', '["a"]'],
  [{ type: 'array', items: integer, 'x-separator': ',' }, [1], '1,2', '[3]', '1,x'],
  [{ type: 'array' }, [], '[9007199254740993]', '{}'],
  [{ type: 'object', additionalProperties: integer, maxProperties: 1 }, { a: 1 }, '{"b":1}', '[]'],
  [
    { type: 'object', properties: { a: integer, b: integer }, 'x-cascade': 'update' },
    { a: 1, b: 2 },
    '{"a":3}',
    '{"a":"x"}',
  ],
];

const RUNS = 4;
const keys = fc.constantFrom(...DECLARED).chain(([schema, value, good, ...others]) =>
  fc.record({
    schema: fc.constant(schema),
    value: fc.constant(value),
    role: fc.constantFrom('secret', 'required', 'everywhere', 'in prod', 'in a section'),
    isReferredTo: fc.boolean(),
    texts: fc.array(fc.constantFrom(good, good, good, undefined, '', ...others), {
      minLength: RUNS,
      maxLength: RUNS,
    }),
  }),
);

const ENV = { values: ['dev', 'prod'], from: 'APP_ENV', production: 'prod' };
const REGION = { values: ['eu', 'us'], from: 'REGION' };
const projects = fc.record({
  keys: fc.array(keys, { maxLength: 3 }),
  matrix: fc.constantFrom(
    {},
    { params: { env: ENV } },
    { params: { env: ENV, region: REGION } },
    { params: { env: ENV, region: REGION }, exclude: [{ env: 'dev', region: 'us' }] },
  ),
  variants: fc.constantFrom(true, 'compact', false),
  current: fc.constantFrom([], ['current']),
  overrides: fc.constantFrom(undefined, undefined, 'OVERRIDES'),
  choices: fc.array(
    fc.record({
      APP_ENV: fc.constantFrom('dev', 'prod', 'prod', undefined, 'prd'),
      REGION: fc.constantFrom('eu', 'us', undefined),
      OVERRIDES: fc.constantFrom(undefined, '{"list":[3]}', '{"list":1}'),
    }),
    { minLength: RUNS, maxLength: RUNS },
  ),
});

function toRow({ keys, matrix, variants, current, overrides }) {
  const properties = { name: string, list: { type: 'array' } };
  const lines = { base: ['name: a', 'list: [1]'], prod: ['list: [1, 2]'] };
  keys.forEach(({ schema, value, role, isReferredTo }, i) => {
    const declared = {
      ...schema,
      'x-env': `K${i}`,
      ...(role === 'secret' && { 'x-secret': true }),
    };
    const isInSection = role === 'in a section';
    properties[`k${i}`] = isInSection ? { type: 'object', properties: { k: declared } } : declared;
    const file = { everywhere: lines.base, 'in prod': lines.prod }[role];
    file?.push(`k${i}: ${toYaml(value)}`);
    if (isReferredTo && schema.type === 'string' && !isInSection) {
      properties[`r${i}`] = string;
      lines.base.push(`r${i}: 'x://{k${i}}@{name}'`);
    }
  });
  const required = keys.flatMap(({ role }, i) => (role === 'required' ? [`k${i}`] : []));
  const $schema = 'http://json-schema.org/draft-07/schema#';
  return {
    ingredients: matrix.params ? ['base.yml', '{env}.yml'] : ['base.yml', 'prod.yml'],
    files: {
      'schema.json': { $schema, type: 'object', properties, required },
      'base.yml': lines.base.join('\n'),
      'dev.yml': 'name: b',
      'prod.yml': lines.prod.join('\n'),
    },
    target: { ...matrix, variants, overrides, emit: ['ts', 'js', 'cjs', ...current] },
  };
}

const samples = fc.sample(projects, { seed: 1, numRuns: sweep(10, 80) });
const rows = Object.fromEntries(samples.map((sample, i) => [`t${i}`, toRow(sample)]));
const box = manyTargets(rows, { edition: 2 });
box.run('gen');
const generated = box.snapshot();

test('every form compiles, and declares nothing that it does not use', () => {
  const compilerOptions = {
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    noPropertyAccessFromIndexSignature: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    noEmit: true,
    module: 'nodenext',
    lib: ['es2020'],
    types: [],
  };
  box.write({ 'tsconfig.json': { compilerOptions, include: ['generated'] } });
  const { stdout, status } = box.node([join(root, 'node_modules/typescript-newest/bin/tsc')]);
  assert.deepEqual([stdout, status], ['', 0]);
});

test('the JavaScript has no unused name, and no unknown one', async () => {
  const { Linter } = await import('eslint');
  const linter = new Linter();
  const config = {
    linterOptions: { noInlineConfig: true },
    languageOptions: { ecmaVersion: 2020, globals: { process: false, console: false } },
    rules: { 'no-undef': 'error', 'no-unused-vars': 'error' },
  };
  for (const [name, text] of Object.entries(generated).filter(([each]) => /\.c?js$/.test(each))) {
    const sourceType = name.endsWith('.cjs') ? 'commonjs' : 'module';
    const messages = linter.verify(text, [config, { languageOptions: { sourceType } }], name);
    const isExport = (line) => /^const (\S+) = exports\.\1 = /.test(text.split('\n')[line - 1]);
    const errors = messages
      .filter(
        ({ severity, line, ruleId }) =>
          severity === 2 && !(ruleId === 'no-unused-vars' && isExport(line)),
      )
      .map(({ message }) => message);
    assert.deepEqual(errors, [], name);
  }
});

test('a runtime module exports only what another module imports', () => {
  const runtimes = Object.keys(generated).filter((name) => name.endsWith('-runtime.ts'));
  assert.ok(runtimes.length > 0);
  for (const name of runtimes) {
    const [folder, module] = name.replace(/\.ts$/, '').split('/');
    const imports = ['index', 'all', 'load', 'current']
      .flatMap((each) => generated[`${folder}/${each}.ts`]?.match(/^import [^;]*;/gm) ?? [])
      .filter((statement) => statement.endsWith(`"./${module}.js";`));
    for (const [, exported] of generated[name].matchAll(/^export \w+ (\w+)/gm)) {
      assert.match(imports.join(), new RegExp(`\\b${exported}\\b`), name);
    }
  }
});

/**
 * The same ES modules in `whole/`, over src/runtime itself. Of a runtime module, only the target's
 * own end stays.
 */
function writeWhole() {
  const resolveDir = join(root, 'src/runtime');
  const contents = fs.readdirSync(resolveDir).map((name) => `export * from './${name}';`);
  const { metafile } = buildSync({
    stdin: { contents: contents.join('\n'), resolveDir },
    bundle: true,
    format: 'esm',
    metafile: true,
    outfile: box.path('whole/runtime.js'),
  });
  const [{ exports }] = Object.values(metafile.outputs);
  const start = `import { ${exports} } from '../runtime.js';\nexport * from '../runtime.js';\n`;
  for (const [name, text] of Object.entries(generated).filter(([each]) => each.endsWith('.js'))) {
    const [ending = ''] = /^const choices = [^]*/m.exec(text) ?? [];
    box.write({ [`whole/${name}`]: name.endsWith('-runtime.js') ? start + ending : text });
  }
}

async function observe(work) {
  try {
    return { value: structuredClone(await work()) };
  } catch (thrown) {
    assert.match(thrown.message, /^(The configuration cannot be|There is no variant)/);
    return { error: thrown.message };
  }
}

/** What each module of a target gives. `current` is imported once, under the first of `runs`. */
async function observeTarget(target, importOne, runs) {
  const has = (module) => `${target}/${module}.js` in generated;
  const results = [];
  globalThis.__PREBAKE_ENV__ = runs[0];
  if (has('current')) {
    results.push(await observe(async () => (await importOne('current')).config));
  }
  const all = has('all') && (await importOne('all'));
  const loader = has('load') && (await importOne('load'));
  for (const env of runs) {
    const params = { env: env.APP_ENV, region: env.REGION };
    results.push(
      all && (await observe(() => all.select(params))),
      all && loader && (await observe(() => all.loadVariant(params, env))),
      loader && (await observe(() => loader.load(env))),
    );
  }
  delete globalThis.__PREBAKE_ENV__;
  return results;
}

test('each form gives what the whole runtime gives', async (t) => {
  t.mock.method(console, 'warn', () => undefined);
  writeWhole();
  const seen = new Set();
  for (const [i, { keys, choices }] of samples.entries()) {
    const runs = choices.map((choice, run) => ({
      ...choice,
      ...Object.fromEntries(keys.map(({ texts }, k) => [`K${k}`, texts[run]])),
    }));
    const target = `t${i}`;
    const forms = {
      ts: (name) => importModule(box, `generated/${target}/${name}.ts`),
      js: (name) => importFile(box, `generated/${target}/${name}.js`),
      cjs: (name) => createRequire(box.path('use.cjs'))(`./generated/${target}/${name}.cjs`),
    };
    const whole = (name) => importFile(box, `whole/${target}/${name}.js`);
    const expected = await observeTarget(target, whole, runs);
    expected.filter(Boolean).forEach((result) => seen.add(Object.keys(result)[0]));
    for (const [form, importOne] of Object.entries(forms)) {
      assert.deepEqual(await observeTarget(target, importOne, runs), expected, `${target} ${form}`);
    }
  }
  assert.deepEqual([...seen].sort(), ['error', 'value']);
});
