// Builds dist/: the library as ES modules, the command as one CommonJS file, and the declarations.
// `--no-types` skips the declarations, which take most of the time.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { buildCommand, sourceMaps } from './command.js';
import { writeDeclarations } from './declarations.js';
import { embed } from './embed.js';
import { writeSchemas } from './schemas.js';
import { sourcesHash, stamp } from './stale.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { exports, version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const entryPoints = Object.values(exports).flatMap(
  (entry) => entry.default?.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts') ?? [],
);
const hash = sourcesHash();
const common = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  plugins: [embed],
  logLevel: 'warning',
  define: { PREBAKE_BUILD: JSON.stringify(hash) },
};

stamp();
fs.rmSync('dist', { recursive: true, force: true });
await build({
  ...common,
  ...sourceMaps,
  // A bundler asks for a loader by its path.
  entryPoints: [...entryPoints, 'src/bundlers/loaders/*.ts'],
  format: 'esm',
  splitting: true,
  packages: 'external',
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
});
// Jest's own `require` cannot load an ES module.
await build({
  ...common,
  entryPoints: ['src/api/testing/index.ts'],
  format: 'cjs',
  outfile: 'dist/cjs/api/testing/index.js',
});
await writeSchemas(common);
await buildCommand(common, version);
if (!process.argv.includes('--no-types')) {
  writeDeclarations(entryPoints);
  stamp(hash);
}
