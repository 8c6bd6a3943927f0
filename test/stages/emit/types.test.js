import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { compiles } from '../../support/typescript.js';
import { awkwardKeys, manyTargets, toYaml } from './support.js';

const twoVariants = (dev, prod, more = {}) => ({
  ingredients: ['{env}.yml'],
  files: { 'dev.yml': dev, 'prod.yml': prod, ...more.files },
  target: { params: { env: ['dev', 'prod'] }, ...more.target },
});
const declared = (schema, dev, prod = dev) =>
  twoVariants(dev, prod, { files: { 'schema.json5': schema } });
const awkward = (value) => toYaml(Object.fromEntries(awkwardKeys.map((key) => [key, value(key)])));

/** In `uses`, `index`, `dev` and `prod` are the modules, and `is<A, B>()` compiles only if the types are the same. */
const rows = {
  inferred: {
    ...twoVariants(
      'db: {port: 1}\ndebug: true\nnone: {}\nid: 9007199254740993\nmix: [1, a]',
      'db: {port: 2}\nnone: {}\nid: .inf\nmix: []',
    ),
    uses: `is<typeof index.db, index.DbConfig>();
      is<index.DbConfig, { readonly port: number }>();
      is<typeof index.debug, boolean | undefined>();
      is<typeof index.none, { readonly [key: string]: unknown }>();
      is<typeof index.id, bigint | number>();
      is<typeof index.mix, readonly (number | string)[]>();
      is<typeof index.params, { readonly env: 'dev' | 'prod' }>();
      is<[typeof dev.config.db.port, typeof prod.db.port, typeof prod.debug, typeof prod.params.env], [1, 2, undefined, 'prod']>();`,
  },
  declarations: {
    ...twoVariants('db: {port: 1}\nlog-level: [a]\ndebug: true', 'db: {port: -2}\nlog-level: []', {
      target: { emit: ['js', 'cjs'] },
    }),
    uses: `is<[typeof index.db.port, typeof index.debug], [number, boolean | undefined]>();
      is<[typeof prod.db.port, (typeof dev.config)['log-level']], [-2, readonly ['a']]>();`,
  },
  literals: {
    ...twoVariants('level: debug', 'level: warn', { target: { literals: true } }),
    uses: `is<typeof index.level, 'debug' | 'warn'>();`,
  },
  awkward: twoVariants(
    awkward((key) => ({ [key]: key })),
    '{}',
    { target: { references: false } },
  ),
  awkwardScalars: twoVariants(
    '{}',
    awkward(() => 1),
    { target: { references: false, emit: ['js'] } },
  ),
  inherited: twoVariants('a: {constructor: x, toString: 1}', 'a: {}'),
  sectionNames: {
    ...twoVariants('db: {a: 1}\nDb: {b: 1}\nloaded: {c: 1}\nlog-level: {d: 1}', '{}'),
    uses: `is<keyof (index.DbConfig & index.DbConfig2 & index.LoadedConfig2 & index.LogLevelConfig), 'a' | 'b' | 'c' | 'd'>();`,
  },
  shapes: {
    ...declared(
      `{ size: { type: 'array', length: 2, items: { type: 'int' } },
        grid: { type: 'array', items: { type: 'array', items: { type: ['int', 'string'] } } },
        limits: { type: 'object', values: { type: 'float' }, unit: { type: 'string' }, note: { type: 'bool', required: false } },
        spare: { type: 'string', nullable: true, required: false } }`,
      'size: [1, 2]\ngrid: [[1, a]]\nlimits: {unit: ms, read: 5}',
    ),
    uses: `is<typeof index.size, readonly [number, number]>();
      is<typeof index.grid, readonly (readonly (number | string)[])[]>();
      is<typeof index.limits.unit, string>();
      is<typeof index.spare, string | null | undefined>();`,
  },
  recursive: {
    ...declared(
      `{ __types__: { item: { type: 'object', label: { type: 'string' }, below: { type: 'array', required: false, items: { type: 'item' } } } },
        menu: { type: 'item' } }`,
      'menu: {label: a, below: [{label: b, below: [{label: c}]}]}',
    ),
    uses: `is<NonNullable<index.Item['below']>[number]['label'], string>();
      export const label: string | undefined = index.menu.below?.[0]?.below?.[0]?.below?.[0]?.label;`,
  },
  comments: declared(
    {
      cron: { type: 'string', description: 'Every so often: */5 * * * *' },
      old: {
        type: 'int',
        required: false,
        description: 'One\r\n\r\ntwo\u2028@ts-expect-error',
        deprecated: 'use `cron`',
      },
      order: { type: 'int', required: false, description: '@ts-expect-error' },
    },
    'cron: x',
  ),
  imports: {
    ...twoVariants(
      'hook: !Func ./code.ts#hook\njobs: [!Class ./code.ts#default]',
      'hook: !Func ./code.ts#hook\njobs: []',
      {
        files: {
          'code.ts':
            'export const hook = (n: number): string => `${n}`;\nexport default class { id = 1; }\n',
        },
      },
    ),
    uses: `is<typeof index.hook, (n: number) => string>();
      is<InstanceType<(typeof dev.jobs)[0]>['id'], number>();`,
  },
  late: {
    ...twoVariants(
      'port: !Runtime {env: PORT, type: int}\napi: {key: !Mask k}\nurl: "h:{port}"\nhosts: [a, "h:{port}"]',
      'port: !Runtime {env: PORT, type: int}\napi: {key: !Mask k}\nurl: fixed\nhosts: ["{port}"]',
    ),
    uses: `import { load, type LoadedConfig } from './generated/late/load.js';
      import { loadVariant } from './generated/late/all.js';
      is<keyof index.Config, 'api' | 'url'>();
      is<[keyof index.ApiConfig, typeof index.url], [never, string | undefined]>();
      is<ReturnType<typeof load | typeof loadVariant>, LoadedConfig>();
      is<[LoadedConfig['port'], LoadedConfig['url'], LoadedConfig['api']['key']], [number, string, string]>();`,
  },
};

const box = manyTargets(rows);
box.run('gen');

test('the types say what they should, and every variant is a Config', () => {
  for (const [name, { uses = '' }] of Object.entries(rows)) {
    const from = `./generated/${name}`;
    box.write({
      [`use-${name}.ts`]: `import * as index from '${from}/index.js';
        import * as dev from '${from}/variants/dev.js';
        import * as prod from '${from}/variants/prod.js';
        type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? [] : [never];
        export declare function is<A, B>(...same: Same<A, B>): void;
        export const all: index.Config[] = [index.config, dev.config, prod.config];
        ${uses}`,
    });
  }
  const imports = Object.keys(rows).map((name) => `import './use-${name}.js';`);
  compiles(box, imports.join('\n'), {
    noUnusedLocals: true,
    noUnusedParameters: true,
    noImplicitReturns: true,
    lib: ['lib.es2020.d.ts'],
  });
});

test('descriptions and deprecations are JSDoc that cannot end early or hold a tag', () => {
  const old = [
    '/**',
    ' * One',
    ' *',
    ' * two',
    ' * \\@ts-expect-error',
    ' * @deprecated use `cron`',
    ' */',
  ];
  mentions(
    box.read('generated/comments/types.d.ts'),
    '/** Every so often: *\\/5 * * * * */',
    old.join('\n  '),
  );
  mentions(box.read('generated/comments/index.ts'), `${old.join('\n')}\nexport const old`);
});

test('the index has the same types whichever variant is active', () => {
  const annotations = () =>
    box
      .read('generated/inferred/index.ts')
      .match(/^export const [^=]+/gm)
      .sort();
  const before = annotations();
  box.run('gen inferred env=prod');
  assert.deepEqual(annotations(), before);
});

test('two branches that each add a tenant merge', () => {
  const filesOf = (tenants) => {
    const params = { tenant: { values: tenants, from: 'TENANT' } };
    const target = { params, literals: true, emit: ['ts', 'dts', 'current'] };
    const own = manyTargets({ shop: { files: { 'a.yml': "name: '{param:tenant}'" }, target } });
    own.run('gen');
    return own.snapshot('generated/shop');
  };
  const tenants = ['ash', 'birch', 'fir', 'oak', 'yew'];
  const [base, ours, theirs, both] = [[], ['beech'], ['pine'], ['beech', 'pine']].map((added) =>
    filesOf([...tenants, ...added].sort()),
  );
  for (const name of Object.keys(base)) {
    box.write({ base: base[name], ours: ours[name], theirs: theirs[name] });
    const args = ['merge-file', '--stdout', 'ours', 'base', 'theirs'];
    const { stdout } = spawnSync('git', args, { cwd: box.dir, encoding: 'utf8' });
    assert.equal(stdout, both[name], name);
  }
});
