// `.env` files with the validator that parsed `process.env` before.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { mentions } from '../../support/sandbox.js';
import { current, init, install } from './support.js';

function adopted(shape) {
  const files = { '.env': 'API=https://a.example\n', '.env.example': 'API=\n' };
  const { box } = init(files, (own) => install(own, 'zod'));
  return box.write({
    'env.js': `import { z } from 'zod';\nexport const schema = z.object({ ${shape} });`,
    'prebake.yaml': `${box.read('prebake.yaml')}    schema: ./env.js#schema\n`,
  });
}

test('a name that only the schema has is refused, until a file names it', () => {
  const box = adopted(
    'API: z.string(), POOL: z.coerce.number().default(5), fixed: z.int().default(1)',
  );
  const { stderr } = box.run('gen', 2);
  mentions(stderr, 'missed-key', '`POOL=`');
  assert.doesNotMatch(stderr, /`API`|`fixed`/);
  box.write({ '.env.example': 'POOL=\n' }).run('gen');
  assert.deepEqual(current(box, { POOL: '10' }), { API: 'https://a.example', POOL: 10, fixed: 1 });
});

test('a URL is checked at start-up, with no warning', () => {
  const box = adopted('API: z.url()');
  assert.equal(box.run('gen').stderr, '');
  assert.deepEqual(current(box, { API: 'pg://db/shop' }), { API: 'pg://db/shop' });
  assert.throws(() => current(box, { API: 'nowhere' }), /API.* must be .*URL/i);
});

const packageWith = (dependencies, files) =>
  init({ 'package.json': { type: 'module', dependencies }, '.env': 'TTL=30\n', ...files });

const PARSERS = [
  {
    library: { zod: '4' },
    code: "import { z } from 'zod';\nconst shape = z.object({\n  KEY: z.string().default('planted'),\n});\nexport const env = shape.parse(process.env);",
    prints: [
      'src/env.js:2-4  move `shape` to src/env.schema.js',
      '- export const env = shape.parse(process.env);',
      "+ import { config } from '../generated/config/current.js';",
      '+ export const env = config;',
      '+ schema: ./src/env.schema.js#shape',
    ],
  },
  {
    library: { valibot: '1' },
    code: "import { rules as own } from './rules.js';\nconst result = v.safeParse(own, { ...process.env, A: 'planted' });",
    prints: [
      'src/env.js:2',
      '- const result = v.safeParse(own, …);',
      'schema: ./src/rules.js#rules',
    ],
  },
  {
    library: { arktype: '2' },
    code: 'const Env = type({});\nconst raw = process.env;\nlog(process.env);\nconst env = Env(raw);',
    prints: ['src/env.js:4', 'schema: ./src/env.schema.js#Env'],
  },
  {
    library: { joi: '^18.0.0' },
    code: "const rules = Joi.object();\nconst { value } = rules.prefs({ a: 'planted' }).validate(process.env);",
    prints: ['- const { value } = ….validate(process.env);', 'env.schema.js#rules'],
  },
  {
    library: { '@t3-oss/env-nextjs': '0', next: '16' },
    code: "export const env = createEnv({\n  server: { A: z.string().default('planted') },\n  emptyStringAsUndefined: true });",
    prints: [
      'src/env.js:1-3  move the keys of `server`',
      '+ export const env = load();',
      '+ emptyVariables: unset',
    ],
  },
];

for (const { library, code, prints } of PARSERS) {
  test(`with ${Object.keys(library)[0]}, init writes the setting and prints the lines to change`, () => {
    const { box, text } = packageWith(library, {
      'src/env.js': code,
      'src/rules.js': 'export const rules = JSON.parse(process.env.RULES);',
      'src/env.test.js': 'other.parse(process.env);',
    });
    mentions(box.read('prebake.yaml'), 'validateAtStartup: true');
    mentions(text, ...prints);
    assert.doesNotMatch(text, /planted|Merge into it/);
    box.run('gen');
  });
}

test('Joi 17 and envalid are said to be no Standard Schemas', () => {
  const { box, text } = packageWith({ joi: '^17.13.0', envalid: '8' });
  mentions(text, 'Joi 17 is no Standard Schema', 'envalid is no Standard Schema');
  assert.doesNotMatch(box.read('prebake.yaml'), /validateAtStartup/);
});
