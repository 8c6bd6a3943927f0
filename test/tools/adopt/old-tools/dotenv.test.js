// Random .env files and variables give the same values through the generated code as through each tool itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { built, current, generate, init, install, printed } from '../support.js';
import { mentions } from '../../../support/sandbox.js';
import { samples, someOf } from './support.js';

const plain = fc.constantFrom('', 'a', 'http://h:1/{id}', 'two words', '\\$5', 'x-y+z');

/**
 * A line refers only to those above it, and never expands to nothing. On anything else the tools' results depend on how
 * far they have come, as they expand in place: see docs/guides/adopting.md.
 */
function filesOf(names, operators) {
  const form = (earlier) =>
    fc
      .tuple(
        fc.constantFrom('OUTER', ...earlier),
        fc.constantFrom('$', '${', ...operators),
        fc.constantFrom('d', '${OUTER}/e'),
      )
      .map(
        ([name, how, operand]) =>
          ({ $: `$${name}`, '${': `\${${name}}` })[how] ?? `\${${name}${how}${operand}}`,
      );
  const line = (earlier) =>
    fc
      .tuple(
        fc.array(
          fc.oneof(
            form(earlier),
            plain.filter((text) => !text.includes('$')),
          ),
          { minLength: 1, maxLength: 2 },
        ),
        fc.constantFrom('', '"', "'"),
      )
      .map(([parts, quote]) => `${quote}/${parts.join('/')}${quote}`);
  const last = names.length - 1;
  const lines = (requiredKeys) =>
    fc
      .record(
        Object.fromEntries(
          names.map((name, i) => [name, i === last ? plain : line(names.slice(0, i))]),
        ),
        { requiredKeys },
      )
      .map((own) =>
        Object.entries(own)
          .map(([name, text]) => `${name}=${text}\n`)
          .join(''),
      );
  return fc.record(
    { '.env': lines(names), '.env.production': lines([]) },
    { noNullPrototype: true },
  );
}

const ALL_OPERATORS = [':-', '-', ':+', '+'];
const dotenvWith = (expander, operators) => ({
  installs: { dotenv: 'dotenv', ...(expander && { [expander]: 'dotenv-expand' }) },
  operators,
  real: `import dotenv from 'dotenv';
    const paths = mode === 'production' ? ['.env.production', '.env'] : ['.env'];
    const parsed = Object.assign({}, ...paths.map((path) => dotenv.config({ path, quiet: true }).parsed).reverse());
    ${expander ? `(await import('dotenv-expand')).default.expand({ parsed });` : ''}
    const values = process.env;`,
});

const TOOLS = {
  dotenv: dotenvWith(undefined, ALL_OPERATORS),
  'dotenv-expand 10': dotenvWith('dotenv-expand-10', [':-']),
  'dotenv-expand 12': dotenvWith('dotenv-expand-12', ALL_OPERATORS),
  'dotenv-expand 1000': dotenvWith('dotenv-expand', ALL_OPERATORS),
  Vite: {
    installs: { vite: 'vite' },
    prefix: 'VITE_',
    operators: ALL_OPERATORS,
    real: `import { loadEnv } from 'vite'; const values = loadEnv(mode, '.', '');`,
  },
  'Next.js': {
    installs: { '@next/env': '@next/env' },
    dependencies: { next: '16' },
    prefix: 'NEXT_PUBLIC_',
    operators: [':-'],
    real: `import next from '@next/env'; const values = next.loadEnvConfig('.', mode === 'development').combinedEnv;`,
  },
};

for (const [tool, { installs, dependencies, prefix = 'APP_', operators, real }] of Object.entries(
  TOOLS,
)) {
  const names = ['HOST', 'DB__URL', `${prefix}API`, 'USER_NAME', 'USERNAME'];
  const variables = someOf(['OUTER', ...names], fc.constantFrom('set', 'a:b/c'));
  const code = `const mode = process.env.NODE_ENV; ${real}
    console.log(JSON.stringify(Object.fromEntries(${JSON.stringify(names)}.map((name) => [name, values[name]]))));`;

  test(tool, () => {
    for (const [files, given] of samples(fc.tuple(filesOf(names, operators), variables), 3)) {
      const manifest = {
        dependencies:
          dependencies ?? Object.fromEntries(Object.values(installs).map((name) => [name, '*'])),
      };
      const prepare = (box) =>
        Object.entries(installs).forEach(([name, as]) => install(box, name, as));
      const { box, text } = init({ 'package.json': manifest, ...files }, prepare);
      mentions(text, `the same as ${tool.split(' ')[0]}`);
      // A name that the bundler inlines is read by the build, and every other when the program starts.
      const own = prefix === 'APP_' ? current : built;
      if (own === current) {
        generate(box);
      }
      for (const set of [{}, given]) {
        for (const NODE_ENV of ['development', 'production']) {
          const env = { ...set, NODE_ENV };
          const shown = JSON.stringify({ files, env }, null, 1);
          assert.deepEqual([own(box, env), shown], [printed(box, code, env), shown]);
        }
      }
    }
  });
}
