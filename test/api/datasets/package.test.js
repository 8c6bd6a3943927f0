import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { root } from '../../support/sandbox.js';

const { outputFiles, metafile } = buildSync({
  stdin: { contents: "export * from 'prebake/datasets';", resolveDir: root },
  absWorkingDir: root,
  bundle: true,
  minify: true,
  globalName: 'datasets',
  metafile: true,
  write: false,
});

test('it is under 6 KB minified and gzipped', () => {
  const size = gzipSync(outputFiles[0].contents).length;
  assert.ok(size < 6000, `${size} bytes`);
});

test('it imports no package, and runs with nothing but the language', () => {
  assert.deepEqual(
    Object.keys(metafile.inputs).filter((name) => !name.startsWith('dist/')),
    ['<stdin>'],
  );
  const use =
    "datasets.dataset({ n: datasets.optionsOf().option('a.n') }, ({ n }) => n * 2)(options)";
  assert.equal(runInNewContext(`${outputFiles[0].text};${use}`, { options: { a: { n: 21 } } }), 42);
});
