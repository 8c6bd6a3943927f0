import fs from 'node:fs';
import * as esbuild from 'esbuild';
import forEsbuild from 'prebake/esbuild';
import forRollup from 'prebake/rollup';
import forVite from 'prebake/vite';
import forWebpack from 'prebake/webpack';
import * as rollup from 'rollup';
import * as vite from 'vite';
import webpack from 'webpack';
import { project } from '../support/sandbox.js';

export const env = { values: ['dev', 'staging', 'prod'], from: 'APP_ENV', production: 'prod' };

/** An application that prints `dev-db`, `staging-db` or `prod-db`. */
export function shop({ target, files, ingredients = [], settings = { edition: 2 } } = {}) {
  return project({
    settings,
    target: { params: { env }, emit: ['js'], ...target },
    ingredients: ['{env}.yml', ...ingredients],
    files: {
      'dev.yml': 'host: dev-db',
      'staging.yml': 'host: staging-db',
      'prod.yml': 'host: prod-db',
      'main.js': `import { host } from './generated/config/index.js';\nconsole.log(host);`,
      ...files,
    },
  });
}

/** Each `…-db` in a text, once. */
export const hostsIn = (text) => [...new Set(text.match(/\w+-db\b/g))];

export const quietVite = (box, more) => ({
  root: box.dir,
  configFile: false,
  logLevel: 'silent',
  ...more,
});

export const rollupConfig = (box, { options, isServer, ...more } = {}) => ({
  input: box.path('main.js'),
  logLevel: 'silent',
  output: { file: box.path('out/main.js'), format: isServer ? 'cjs' : 'iife' },
  plugins: [forRollup({ cwd: box.dir, ...options })],
  ...more,
});

export const webpackConfig = (box, { options, isServer, ...more } = {}) => ({
  context: box.dir,
  entry: './main.js',
  mode: 'production',
  target: isServer ? 'node' : 'web',
  devtool: false,
  optimization: { minimize: false },
  infrastructureLogging: { level: 'none' },
  output: { path: box.path('out') },
  plugins: [forWebpack(options)],
  ...more,
});

export const esbuildConfig = (box, { options, isServer, ...more } = {}) => ({
  absWorkingDir: box.dir,
  entryPoints: ['main.js'],
  platform: isServer ? 'node' : 'browser',
  outdir: 'out',
  bundle: true,
  logLevel: 'silent',
  plugins: [forEsbuild(options)],
  ...more,
});

const textOf = ({ output }) => output.map(({ code, source }) => code ?? source).join('\n');

/**
 * Each builds main.js for release, and gives its `text` and `warnings`. It takes the plugin's `options`, `isServer`,
 * and the bundler's own settings.
 */
export const builds = {
  async Vite(box, { options, isServer = false, treeshake, ...more } = {}) {
    const warnings = [];
    const rollupOptions = {
      input: box.path('main.js'),
      treeshake,
      onwarn: (w) => warnings.push(w.message),
    };
    const build = { ssr: isServer, write: false, rollupOptions };
    const config = quietVite(box, {
      plugins: [forVite(options)],
      build,
      logLevel: 'warn',
      ...more,
    });
    const customLogger = vite.createLogger('silent');
    return { text: textOf(await vite.build({ ...config, customLogger })), warnings };
  },
  async Rollup(box, settings) {
    const warnings = [];
    const onwarn = ({ message }) => warnings.push(message);
    const { output, ...input } = rollupConfig(box, { logLevel: 'warn', onwarn, ...settings });
    return { text: textOf(await (await rollup.rollup(input)).generate(output)), warnings };
  },
  async webpack(box, settings) {
    const path = fs.mkdtempSync(box.path('out-'));
    const stats = await new Promise((resolve, reject) =>
      webpack(webpackConfig(box, { output: { path }, ...settings }), (error, result) =>
        error ? reject(error) : resolve(result),
      ),
    );
    const { errors, warnings } = stats.compilation;
    if (errors.length > 0) {
      throw new Error(errors.join('\n'));
    }
    return { text: fs.readFileSync(`${path}/main.js`, 'utf8'), warnings: warnings.map(String) };
  },
  async esbuild(box, settings) {
    const result = await esbuild.build(esbuildConfig(box, { write: false, ...settings }));
    const text = result.outputFiles.map((file) => file.text).join('\n');
    return { text, warnings: result.warnings.map((warning) => warning.text) };
  },
};

/** Starts Vite's dev server on loopback. `sent` lists what it has told the page. */
export async function devServer(t, box, more) {
  const server = await vite.createServer(
    quietVite(box, { plugins: [forVite()], server: { host: '127.0.0.1', port: 0 }, ...more }),
  );
  t.after(() => server.close());
  const sent = [];
  const send = server.ws.send.bind(server.ws);
  server.ws.send = (payload) => (sent.push(payload), send(payload));
  await server.listen();
  const get = async (path = 'generated/config/index.js', request = {}) =>
    (await fetch(server.resolvedUrls.local[0] + path, request)).text();
  return { server, sent, get };
}

/** Builds index.html with Vite, and gives the text of each file of the bundle by its name. */
export async function buildSite(box, { options, build, ...more } = {}) {
  const plugins = [forVite({ env: {}, ...options })];
  const { output } = await vite.build(
    quietVite(box, { plugins, build: { write: false, ...build }, ...more }),
  );
  const pairs = output.map(({ fileName, code, source }) => [
    fileName,
    code ?? Buffer.from(source).toString(),
  ]);
  return Object.fromEntries(pairs);
}
