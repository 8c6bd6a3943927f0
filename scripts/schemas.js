// Writes the JSON Schemas for editors, which src/tools/editor makes from the readers' own tables.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

export async function writeSchemas(common) {
  const outfile = resolve('dist/schemas/make.js');
  const entryPoints = ['src/tools/editor/schemas.ts'];
  await build({ ...common, entryPoints, format: 'esm', packages: 'external', outfile });
  const { EDITOR_SCHEMAS } = await import(pathToFileURL(outfile));
  fs.rmSync(outfile);
  for (const [name, schema] of Object.entries(EDITOR_SCHEMAS)) {
    fs.writeFileSync(`dist/schemas/${name}.json`, `${JSON.stringify(schema)}\n`);
  }
}
