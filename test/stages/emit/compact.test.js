import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { bakeSync, generate } from 'prebake';
import { mentions } from '../../support/sandbox.js';
import { compiles, importModule } from '../../support/typescript.js';
import { importFile, isDeepFrozen, manyTargets, toYaml, trees } from './support.js';
import { sweep } from '../../support/sweep.js';

const seed = 20_262;
const numRuns = Number(process.env.PROPERTY_RUNS ?? sweep(2, 8));
/** Unlike `deepEqual`, this tells the order of keys. */
const exactly = (value) => inspect(value, { depth: null, maxArrayLength: null });
const combinations = (params) =>
  Object.entries(params).reduce(
    (all, [name, values]) => all.flatMap((some) => values.map((v) => ({ ...some, [name]: v }))),
    [{}],
  );

const params = { env: ['dev', 'prod'], region: ['eu', 'us'], tenant: [...'abcdef'] };
const layerNames = ['base', ...Object.values(params).flat(), 'prod-a', 'prod-b', 'dev-c'];
const ingredients = ['base', '{tenant}', '{env}', '{region}', '{env}-{tenant}'].map((name) => ({
  file: `${name}.yml`,
  optional: true,
}));

const key = fc.constantFrom('a', 'b', 'c-d', '7', 'not', 'constructor', '__proto__');
const items = fc.array(fc.constantFrom('x', 'y', 'z', '1', '[x]', '{k: 1}', '{k: 2, l: x}'), {
  maxLength: 2,
});
/** YAML for a value that meets those of other layers: it takes keys away, extends lists, and waits for variables. */
const { layer } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom('1', '2', '!Unset', '"{param:env}-{param:tenant}"', '"at {port}"'),
    trees(key)
      .map(toYaml)
      .filter((text) => !/\{[^"}]|"[^":,]*[{}$]/.test(text)),
    tie('layer'),
    tie('layer'),
  ),
  entries: fc.uniqueArray(fc.tuple(key, tie('value')), {
    selector: ([name]) => name,
    maxLength: 4,
  }),
  layer: tie('entries').map((entries) => `{${entries.map(([k, v]) => `"${k}": ${v}`).join(', ')}}`),
}));
const flags = fc.dictionary(fc.constantFrom(...'stuvwxyz'), fc.boolean(), { maxKeys: 4 });
const file = fc
  .tuple(
    layer,
    items,
    fc.constantFrom('!Append', '!Append', '!Append', '!Prepend', '!Prepend', ''),
    flags,
    fc.nat(3),
  )
  .map(([tree, list, tag, switches, port]) =>
    [
      `tree: ${tree}`,
      `list: ${tag} [${list}]`,
      `flags: ${toYaml(switches)}`,
      port === 0 ? `port: !Runtime {env: PORT, default: ${list.length}}` : '',
    ].join('\n'),
  );

test('compact variants equal bake exactly, on random projects', async () => {
  const excluded = fc.subarray(combinations(params), { maxLength: 5 });
  const files = fc.array(file, { minLength: layerNames.length, maxLength: layerNames.length });
  const seen = new Set();
  const agrees = async (texts, exclude) => {
    const layers = Object.fromEntries(layerNames.map((name, i) => [`${name}.yml`, texts[i]]));
    layers['0.yml'] = 'port: !Runtime {env: PORT, default: 80}\nlist: [o, p, q, r, s, t]';
    const target = { params, exclude, emit: ['js'] };
    const row = { ingredients: ['0.yml', ...ingredients], files: layers };
    const box = manyTargets({
      compact: { ...row, target: { ...target, variants: 'compact' } },
      whole: { ...row, target },
    });
    await generate({ cwd: box.dir });
    const compact = await importFile(box, 'generated/compact/all.js');
    const whole = await importFile(box, 'generated/whole/all.js');
    for (const variant of combinations(params)) {
      if (exclude.some((each) => exactly(each) === exactly(variant))) {
        assert.throws(() => compact.select(variant), /no variant/);
        continue;
      }
      const baked = exactly(bakeSync(box.path('compact/recipe.yml'), variant, { variables: {} }));
      assert.equal(exactly(compact.loadVariant(variant, {})), baked);
      assert.equal(exactly(whole.loadVariant(variant, {})), baked);
      assert.equal(exactly(compact.select(variant)), exactly(whole.select(variant)));
      assert.ok(isDeepFrozen(compact.select(variant)));
    }
    const forms = box
      .read('generated/compact/all.js')
      .match(/moveToEnd\(|\{ not: |\[\[\{|list: \[\n/g);
    forms?.forEach((form) => seen.add(form));
  };
  await fc.assert(fc.asyncProperty(files, excluded, agrees), { seed, numRuns });
  assert.deepEqual([...seen].sort(), ['[[{', 'list: [\n', 'moveToEnd(', '{ not: ']);
});

const tenants = Array.from({ length: 12 }, (_, i) => `t${i}`);
const fleet = (target) => ({
  ingredients: ['base.yml', '{env}.yml', '{tenant}.yml'],
  files: {
    'base.yml': `ttl: 60
mail: {from: mail-sender, port: !Runtime {env: MAIL_PORT, default: 25}}
origins: [base-origin, b, c]
jobs: [{name: nightly-job, owner: '{param:tenant}'}, {run: !Func ./code.js#choose}]
big: 9007199254740993`,
    'dev.yml': 'debug: true',
    'prod.yml': 'ttl: 5\norigins: !Append [prod-origin]',
    ...Object.fromEntries(
      tenants.map((name) => [`${name}.yml`, `origins: !Append [${name}-origin]`]),
    ),
    't3.yml': 'ttl: 60\nmail: !Unset',
    'code.js': 'export const choose = { calls: [] };',
    'code.d.ts': 'export declare const choose: { calls: string[] };',
  },
  target: { params: { env: ['dev', 'prod'], tenant: tenants }, variants: 'compact', ...target },
});
const box = manyTargets({
  typed: fleet({}),
  plain: fleet({ emit: ['js', 'cjs'] }),
  whole: fleet({ emit: ['js'], variants: true }),
});
await generate({ cwd: box.dir });

for (const [language, load] of Object.entries({
  TypeScript: () => importModule(box, 'generated/typed/all.ts'),
  JavaScript: () => importFile(box, 'generated/plain/all.js'),
  CommonJS: () => importFile(box, 'generated/plain/all.cjs'),
})) {
  test(`${language}: select builds a variant once, and leaves imports as they are`, async () => {
    const { select, loadVariant } = await load();
    const config = select({ env: 'prod', tenant: 't3' });
    assert.deepEqual([config.ttl, config.big, 'mail' in config], [60, 2n ** 53n + 1n, false]);
    assert.equal(select({ tenant: 't3', env: 'prod', other: 'x' }), config);
    assert.ok(Object.isFrozen(config.jobs[1]) && !Object.isFrozen(config.jobs[1].run.calls));
    assert.equal(loadVariant({ env: 'dev', tenant: 't1' }, { MAIL_PORT: '1' }).mail.port, 1);
    assert.throws(() => select({ env: 'dev' }), /no variant env=dev tenant=undefined.*tenant=t0/);
  });
}

test('each value is written once, and no variant has a module', () => {
  const all = box.read('generated/typed/all.ts');
  for (const text of ['mail-sender', 'base-origin', 'prod-origin', 't7-origin', 'nightly-job']) {
    assert.equal(all.split(text).length, 2, text);
  }
  mentions(all, '[{ env: "prod", tenant: { not: "t3" } }, 5]');
  assert.ok(!box.has('generated/typed/variants'));
});

test("load's tables are written once, compact or not", () => {
  for (const name of ['typed/all.ts', 'whole/all.js']) {
    assert.equal(box.read(`generated/${name}`).split('MAIL_PORT').length, 2);
  }
});

test('the types hold for all variants', () => {
  const code = `import { select } from './generated/typed/all.js';
    const config = select({ env: 'dev', tenant: 't1' });
    export const uses: [number, boolean | undefined] = [config.ttl, config.debug];
    // @ts-expect-error one tenant has no mail
    config.mail.from;`;
  compiles(box, code, { noUnusedLocals: true });
});

test('one edited value changes one line of the table', async () => {
  const lines = () => box.read('generated/typed/all.ts').split('\n');
  const before = lines();
  box.write({ 'typed/prod.yml': 'ttl: 6\norigins: !Append [prod-origin]' });
  const { written } = await generate({ cwd: box.dir, targets: ['typed'] });
  assert.deepEqual(written, ['generated/typed/all.ts']);
  assert.equal(lines().filter((line, i) => line !== before[i]).length, 1);
});

test('gen suggests it for a large output, and does not fail in edition 2', async () => {
  const row = (variants) => ({
    files: { 'a.yml': `a: {text: ${'x'.repeat(100_000)}}` },
    target: { params: { tenant: tenants }, variants },
  });
  const large = manyTargets({ whole: row(true), compact: row('compact') }, { edition: 2 });
  const { warnings } = await generate({ cwd: large.dir });
  assert.deepEqual(
    warnings.map(({ code }) => code),
    ['large-output'],
  );
  mentions(warnings[0].message, '12 variants of `whole`', '1.2 MB');
});
