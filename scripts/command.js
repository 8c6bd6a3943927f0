// Builds the command: dist/prebake.cjs, which starts dist/command.cjs and what that asks for in
// dist/parts/.
import fs from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { build } from 'esbuild';
import { saveBytecode } from './bytecode.js';
import { MAIN, partEntries, splitParts } from './command-parts.js';
import { writeNotices } from './notices.js';

// Commander asks for `child_process` at once, which takes milliseconds to load, for a feature that
// we do not use.
const leanCommander = {
  name: 'lean-commander',
  setup(build) {
    build.onResolve({ filter: /child_process$/ }, ({ path, importer }) =>
      /node_modules[\\/]commander[\\/]/.test(importer) ? { path, namespace: 'unused' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'unused' }, () => ({
      contents: 'module.exports = {};',
    }));
  },
};

// For each `import fs from 'node:fs'`, esbuild would copy all of that module's properties at
// start-up.
const oneFs = {
  name: 'one-fs',
  setup(build) {
    build.onResolve({ filter: /^node:fs$/ }, ({ path, kind }) =>
      kind === 'import-statement' ? { path, namespace: 'one-fs' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'one-fs' }, () => ({
      contents: "export default require('node:fs');",
    }));
  },
};

/** They only name the lines of `src/` in a stack trace, so they need not hold its text. */
export const sourceMaps = { sourcemap: true, sourcesContent: false };

const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The text of each chunk of the command, by its name. esbuild can split only ES modules. */
async function splitCommand(common) {
  const { metafile, outputFiles } = await build({
    ...common,
    ...sourceMaps,
    sourcemap: 'inline',
    entryPoints: partEntries,
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    format: 'esm',
    splitting: true,
    metafile: true,
    write: false,
    external: ['chokidar', 'yaml', 'jsonc-parser', 'json5', 'ts-morph', 'fast-glob'],
    plugins: [...common.plugins, splitParts, leanCommander, oneFs],
  });
  writeNotices(metafile);
  const [core] = Object.entries(metafile.outputs).find(([, { inputs }]) => MAIN in inputs);
  const texts = new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
  return { core: basename(core), texts };
}

/** Writes each chunk as CommonJS, which loads sooner and can be given bytecode. */
async function writeChunks({ core, texts }, { platform, target, logLevel }) {
  const placeChunk = (name) => (name === core ? 'command.cjs' : `parts/${name}`);
  const chunks = {
    name: 'chunks',
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, kind, importer }) => {
        if (kind === 'entry-point') {
          return { path: resolve('dist', path) };
        }
        const dist = basename(importer) === core ? '.' : '..';
        const isChunk = dirname(path) === '.' && texts.has(basename(path));
        return { path: isChunk ? `${dist}/${placeChunk(basename(path))}` : path, external: true };
      });
      build.onLoad({ filter: /./ }, ({ path }) => ({
        // In an ES module, esbuild hides `require` behind a function of its own.
        contents: texts.get(basename(path)).replaceAll('__require("./', '  require("./'),
      }));
    },
  };
  const { outputFiles } = await build({
    ...{ platform, target, logLevel },
    ...sourceMaps,
    entryPoints: [...texts.keys()].map((name) => ({
      in: name,
      out: placeChunk(name).replace(/\.cjs$/, ''),
    })),
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    bundle: true,
    write: false,
    plugins: [chunks],
    // A script that is made from saved bytecode cannot use `import()`.
    supported: { 'dynamic-import': false },
    minifyWhitespace: true,
    lineLimit: 200,
  });
  fs.mkdirSync('dist/parts');
  // esbuild escapes all but regular expressions. ASCII is read with no decoding.
  for (const { path, text } of outputFiles) {
    fs.writeFileSync(path, text.replace(/[\u0080-\uffff]/g, escape));
  }
}

export async function buildCommand(common, version) {
  const define = {
    ...common.define,
    'import.meta.url': '__filename',
    PREBAKE_VERSION: JSON.stringify(version),
  };
  await writeChunks(await splitCommand({ ...common, define }), common);
  const launcher = {
    entryPoints: ['src/cli/launcher.ts'],
    outfile: 'dist/prebake.cjs',
    plugins: [oneFs],
    define,
    format: 'cjs',
  };
  await build({ ...common, ...launcher, banner: { js: '#!/usr/bin/env node' } });
  fs.chmodSync(launcher.outfile, 0o755);
  saveBytecode(launcher.outfile);
}
