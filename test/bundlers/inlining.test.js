// Vite and Rollup builds replace a read of a scalar by its value.
import assert from 'node:assert/strict';
import { SourceMap } from 'node:module';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import * as rollup from 'rollup';
import { mentions } from '../support/sandbox.js';
import { sweep } from '../support/sweep.js';
import { builds, rollupConfig, shop } from './support.js';

const FROM = `from './generated/config/index.js';`;
const VALUES = `
flags: { chat: false, beta: true, deep: { off: false } }
debug: false
low: -1
most: .inf
none: null
text: use strict
list: [a, { b: 2 }]
log-level: warn
unread: UNREAD
`;

function site(main, files, target) {
  const all = {
    'values.yml': VALUES,
    'main.js': main,
    'chat.js': `console.log('DEAD');`,
    ...files,
  };
  return shop({ ingredients: ['values.yml'], files: all, target });
}

/** Each gives a value, or throws. A bundle must do as the module does under Node. */
const PROGRAMS = [
  'return config.low ** 2',
  'return 1 -config.low',
  'return config.low.toFixed(1)',
  'let a = () => 1\nconfig.low.toFixed()\nreturn a()',
  'if (false) config.low; else return 2',
  'return ((Infinity) => config.most)(1) + ""',
  'return ((config) => config.low)({ low: 5 })',
  'return ((a = config.low) => { var config = 1; return a })()',
  '{ const read = () => config.low; let config = { low: 9 }; return read() }',
  'try { throw { low: 7 } } catch (config) { return config.low }',
  'return (function debug() { return typeof debug })()',
  'return class config { static low = 3; static own = config.low }.own',
  'return { debug, [debug]: debug, low: config.low }',
  'debug: for (;;) break debug; return { debug: 1 }.debug',
  'return config.flags.chat = true',
  'return (config.low) += 1',
  'return config.low++',
  'return config.flags.chat ||= 1',
  'return delete config.low',
  'return delete config?.flags.chat',
  '[config.low] = [1]',
  '({ a: config.low = 1 } = {})',
  '({ ...config.low } = {})',
  'for (config.low of [1]);',
  'config.flags.gone = 1',
  'return config.low()',
  'return config.text`a`',
  'return [config.flags.gone, config.flags.gone?.deep, config.none?.a, config?.flags?.beta]',
  'return config.flags.gone.deep',
  'return [config.list.length, config.list[1].b, config.list[5], config.list.join()]',
  'return [config["log-level"], config.text.length, config.flags.toString()]',
  'const low = "debug"; return config[low]',
  'return config.flags.hasOwnProperty("chat")',
  'return config.flags === all.flags && Object.isFrozen(config.flags)',
  'const{low,flags:{chat:on}}=config; return [low, on]',
  'let { low, gone = 4, ...rest } = config; low++; return [low, gone, Object.keys(rest)]',
  'return [all.config.low, all.debug, all.params.env]',
  'let own = config.flags; own = { chat: 1 }; return own.chat',
  'const { flags, low } = config; return [{ low }, ((flags) => flags.chat)({ chat: 1 })]',
  'const own = config.flags; own.chat = 1',
  'const face = "😀"; return face + config.text',
];

const runAll = (programs) => `import { config, debug } ${FROM} import * as all ${FROM}
  const run = (program) => { try { return program() } catch (thrown) { return thrown.name } };
  globalThis.results = [${programs.map((body) => `run(() => { ${body}\n})`).join(',\n')}];`;

async function evaluate(url) {
  await import(url);
  return globalThis.results;
}

for (const name of ['Vite', 'Rollup']) {
  describe(name, () => {
    const build = async (box, more) => {
      const output = name === 'Rollup' ? { output: { format: 'es' } } : {};
      return (await builds[name](box, { options: { env: {} }, ...output, ...more })).text;
    };

    test('a false flag drops its branch and its chunk, and no unread key stays', async () => {
      const main = `import { config, config as renamed, flags, debug, params } ${FROM}
        import * as all ${FROM}
        import { config as staging } from './generated/config/variants/staging.js';
        const { chat } = config.flags;
        if (flags.chat) import('./chat.js');
        if (config.flags.deep.off || renamed['debug'] || all.flags?.chat || debug) import('./chat.js');
        if (chat || config.flags.gone || params.env !== 'prod' || !staging.flags.beta) console.log('DEAD');
        console.log(config.host, config.list[1].b);`;
      const text = await build(site(main));
      mentions(text, 'prod-db');
      assert.doesNotMatch(text, /DEAD|UNREAD|staging-db/);
    });

    test('a flag is followed through a constant and through re-exports, even in a circle', async () => {
      const main = `import { config, debug, low } from './outer.js';
        const { flags } = config, deep = flags.deep;
        if (flags.chat || deep[\`off\`] || debug) import('./chat.js');
        console.log(low);`;
      const text = await build(
        site(main, {
          'outer.js': `export * from './inner.js'; export const low = 'OWN';`,
          'inner.js': `import { debug } from './outer.js'; globalThis.read = () => debug;
            export { config, debug, low } ${FROM}`,
        }),
      );
      mentions(text, 'OWN');
      assert.doesNotMatch(text, /DEAD/);
    });

    test('a program means what it does without a bundler', async () => {
      const seeded = fc.sample(fc.shuffledSubarray(PROGRAMS), { seed: 26, numRuns: sweep(1, 10) });
      for (const programs of [PROGRAMS, ...seeded]) {
        const box = site(runAll(programs));
        // Tree shaking by itself drops a write to a frozen object.
        const settings = { options: { params: { env: 'dev' } }, treeshake: false };
        box.write({ 'bundle.js': await build(box, settings) });
        const [bundled, plain] = [
          await evaluate(pathToFileURL(box.path('bundle.js'))),
          await evaluate(pathToFileURL(box.path('main.js'))),
        ];
        programs.forEach((program, i) => assert.deepEqual(bundled[i], plain[i], program));
      }
    });

    test('a module that a key names is still imported when the program runs', async () => {
      const main = `import { config } ${FROM} import(/* @vite-ignore */ config.plugin);`;
      const text = await build(site(main, { 'values.yml': 'plugin: ./chat.js' }));
      assert.doesNotMatch(text, /DEAD/);
    });

    test('a target that chooses at start-up keeps its branches', async () => {
      const main = `import { config } ${FROM} if (config.host === 'dev-db') console.log('KEPT');`;
      mentions(await build(site(main, {}, { emit: ['js', 'current'] })), 'KEPT');
    });
  });
}

test("a read in Vue's compiled template is inlined too", async () => {
  const box = site(`import { unref as _unref } from 'vue'; import { config } ${FROM}
    console.log(_unref(config).host);`);
  const settings = { options: { env: {} }, external: ['vue'], output: { format: 'es' } };
  assert.doesNotMatch((await builds.Rollup(box, settings)).text, /UNREAD/);
});

test('the source map leads back to the line and column', async () => {
  const line = 'console.log(config.flags.deep.off, afterwards);';
  const box = site(`import { config } ${FROM}\n${line}`);
  const bundle = await rollup.rollup(rollupConfig(box, { options: { env: {} } }));
  const [{ code, map }] = (await bundle.generate({ format: 'es', sourcemap: true })).output;
  const lines = code.split('\n');
  const row = lines.findIndex((each) => each.includes('afterwards'));
  const found = new SourceMap(map).findEntry(row, lines[row].indexOf('afterwards'));
  assert.deepEqual([found.originalLine, found.originalColumn], [1, line.indexOf('afterwards')]);
});

test("Rollup's cache does not keep a value", async () => {
  const box = site(`import { config } ${FROM} console.log(config.host);`);
  const { cache } = await rollup.rollup(rollupConfig(box, { options: { env: {} } }));
  box.write({ 'prod.yml': 'host: edited-db' });
  mentions((await builds.Rollup(box, { options: { env: {} }, cache })).text, 'edited-db');
});
