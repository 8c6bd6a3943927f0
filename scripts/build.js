// Builds dist/: the library as ES modules, the command as one CommonJS file, and the declarations.
// `--no-types` skips the declarations, which take most of the time.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { embed } from './embed.js';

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
  await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/prebake.cjs',
    format: 'cjs',
    external: ['chokidar', 'yaml', 'jsonc-parser', 'json5', 'ts-morph', 'fast-glob'],
    banner: { js: '#!/usr/bin/env node' },
    define: { 'import.meta.url': '__filename', PREBAKE_VERSION: JSON.stringify(version) },
  });
  fs.chmodSync('dist/prebake.cjs', 0o755);
}
if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
}
