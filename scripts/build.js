// Builds dist/: the library as ES modules, the command as one CommonJS file, and the declarations.
// `--no-types` skips the declarations, which take most of the time.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeDeclarations } from './declarations.js';
import { embed } from './embed.js';
import { writeNotices } from './notices.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { exports, version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(exports)
  .flatMap((entry) => entry.default?.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts') ?? [])
  .filter((file) => fs.existsSync(file));
const common = { bundle: true, platform: 'node', target: 'node20.19', plugins: [embed], logLevel: 'warning' };

fs.rmSync('dist', { recursive: true, force: true });
await build({
  ...common,
  entryPoints,
  format: 'esm',
  splitting: true,
  packages: 'external',
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
});
if (fs.existsSync('src/cli/main.ts')) {
  const { metafile } = await build({
    ...common,
    metafile: true,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/prebake.cjs',
    format: 'cjs',
    external: ['chokidar', 'yaml', 'jsonc-parser', 'json5', 'ts-morph', 'fast-glob'],
    banner: { js: '#!/usr/bin/env node' },
    define: { 'import.meta.url': '__filename', PREBAKE_VERSION: JSON.stringify(version) },
  });
  writeNotices(metafile);
  fs.chmodSync('dist/prebake.cjs', 0o755);
}
if (!process.argv.includes('--no-types')) writeDeclarations(entryPoints);
