// Random folders and variables give the same values through the generated code as through node-config itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import YAML from 'yaml';
import { current, generate, init, install, printed } from '../support.js';
import { mentions } from '../../../support/sandbox.js';
import { samples, someOf } from './support.js';

const KEYS = ['db', 'port', 'log-level'];
const scalar = fc.constantFrom(
  0,
  80,
  1.5,
  true,
  false,
  null,
  '',
  'no',
  '80',
  '/u/{id}',
  '${port}',
  "it's",
);
const nested = (leaf, depth) =>
  someOf(KEYS, depth === 0 ? leaf : fc.oneof(leaf, nested(leaf, depth - 1)));
const values = nested(fc.oneof(scalar, scalar, fc.array(scalar, { maxLength: 2 })), 2);

/** The texts that a variable may have, by its name. Each is mapped with the format of its name, or with none. */
const TEXTS = {
  TEXT: ['', '80', 'true', ' a b ', '{"db":1}'],
  NUMBER: ['', '0', '443', '1e3', ' 0x10 '],
  BOOLEAN: ['', 'true', 'false', 'TRUE', '1'],
  JSON: [
    '',
    'null',
    '7',
    '"a"',
    '[1,"b"]',
    '{"port":{"db":null},"new":2}',
    "{db: 'it\\'s', /* why */ port: [+1,],}",
  ],
};
const mapped = fc.oneof(
  fc.constantFrom(...Object.keys(TEXTS)),
  fc
    .constantFrom('NUMBER', 'BOOLEAN', 'JSON')
    .map((name) => ({ __name: name, __format: name.toLowerCase() })),
);

const PRINTERS = {
  json: (value) => JSON.stringify(value),
  json5: (value) => `// JSON5\n${JSON.stringify(value).replace(/"(db|port)":/g, '$1:')}`,
  yml: (value) => YAML.stringify(value),
  cjs: (value) => `module.exports = ${JSON.stringify(value)};`,
};
const file = (content) => fc.tuple(fc.constantFrom(...Object.keys(PRINTERS)), content);
const STEMS = ['development', 'production', 'staging', 'default-1', 'production-1'];
const CODE = `module.exports = {
  mode: process.env.NODE_ENV,
  port: process.env.OWN_PORT ? Number(process.env.OWN_PORT) : undefined,
  name: process.env.OWN_NAME ?? 'shop',
};`;

const folders = fc.record({
  base: file(values),
  others: someOf(STEMS, file(values)),
  map: file(nested(mapped, 2)),
  hasCode: fc.boolean(),
  settings: fc.array(
    fc.record(
      {
        NODE_ENV: fc.constantFrom('development', 'production'),
        ...Object.fromEntries(
          Object.entries(TEXTS).map(([name, texts]) => [name, fc.constantFrom(...texts)]),
        ),
        OWN_PORT: fc.constantFrom('', '81'),
        OWN_NAME: fc.constantFrom('', 'own'),
      },
      { requiredKeys: ['NODE_ENV'], noNullPrototype: true },
    ),
    { minLength: 4, maxLength: 4 },
  ),
});

const REAL = `import config from 'config'; console.log(JSON.stringify(config));`;

for (const [version, name] of Object.entries({ 3: 'config-3', 4: 'config-4', 5: 'config' })) {
  test(`node-config ${version}`, () => {
    for (const { base, others, map, hasCode, settings } of samples(folders, 5)) {
      const named = Object.entries({
        default: base,
        ...others,
        'custom-environment-variables': map,
      });
      const files = {
        'package.json': { dependencies: { config: version } },
        ...Object.fromEntries(
          named.map(([stem, [end, value]]) => [`config/${stem}.${end}`, PRINTERS[end](value)]),
        ),
        ...(hasCode && { 'config/default.js': CODE }),
      };
      const { box, text } = init(files, (box) => [
        install(box, name, 'config'),
        install(box, 'yaml'),
      ]);
      mentions(text, 'the same as node-config');
      generate(box);
      const hasInstance = 'default-1' in others || 'production-1' in others;
      const extras = [
        {},
        {},
        hasInstance && { NODE_APP_INSTANCE: '1' },
        others.staging && !hasCode && { NODE_CONFIG_ENV: 'staging' },
      ];
      settings.forEach((setting, i) => {
        const env = { ...setting, ...extras[i] };
        const expected = printed(box, REAL, env);
        const shown = JSON.stringify({ files, env }, null, 1);
        assert.deepEqual([current(box, env), shown], [expected, shown]);
        if (i === 0) {
          assert.deepEqual([box.bake('', { env }), shown], [expected, shown]);
        }
      });
    }
  });
}
