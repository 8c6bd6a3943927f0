// Compiles and runs the examples of a docs page, so that the page cannot drift from the product.
//
// - A block is a file if its fence has `title="name"`, or its first line is a comment that holds
//   only a file's name.
// - A `ts` block with no name is a file of its own. With `fragment` on its fence, a block is left
//   out.
// - What an example prints must be what its `// => text` comments say, one a line. With none,
//   anything goes.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { root, Sandbox } from './sandbox.js';
import { compiles } from './typescript.js';

const fenced = /^( *)(`{3,})(\w*)(.*)\n([^]*?)^\1\2 *$/gm;
const nameInComment = /^(?:\/\/|#|;) ([\w./-]*\.\w+)\n/;

/** The fenced blocks of a page, given by its path from the repository's root. */
export function codeBlocks(page) {
  const text = fs.readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  return [...text.matchAll(fenced)].map(({ 1: indent, 3: language, 4: info, 5: body, index }) => {
    const code = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const file = /title="([^"]+)"/.exec(info)?.[1] ?? nameInComment.exec(code)?.[1];
    const line = text.slice(0, index).split('\n').length;
    const section = text
      .slice(0, index)
      .match(/(?<=^## ).*/gm)
      ?.at(-1);
    const flags = info.split(' ');
    return { language, code, file, line, section, flags, isFragment: flags.includes('fragment') };
  });
}

/**
 * A sandbox that holds a page's files and any other `files`, and the TypeScript blocks among them.
 */
export function writeExamples(page, files = {}) {
  const blocks = codeBlocks(page)
    .filter(({ language, file, isFragment }) => !isFragment && (file || language === 'ts'))
    .map((block) => ({ ...block, file: block.file ?? `line-${block.line}.ts` }));
  const names = blocks.map(({ file }) => file);
  assert.deepEqual(names, [...new Set(names)], `two blocks of ${page} have the same file name`);
  const box = new Sandbox({
    ...Object.fromEntries(blocks.map(({ file, code }) => [file, code])),
    ...files,
  });
  return { box, examples: blocks.filter(({ file }) => file.endsWith('.ts')) };
}

function runExample(box, { file, code }, env) {
  // Beside its source, so that `import.meta` means the same.
  const outfile = box.path(file.replace(/\.ts$/, '.example.mjs'));
  const options = {
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    logLevel: 'error',
  };
  buildSync({ ...options, entryPoints: [box.path(file)], outfile });
  const { status, stdout, stderr } = box.node([outfile], { env });
  assert.equal(status, 0, `${file} failed:\n${stderr}`);
  const expected = [...code.matchAll(/\/\/ => (.*)/g)].map((match) => match[1]);
  if (expected.length > 0) {
    assert.deepEqual(stdout.trimEnd().split(/\r?\n/), expected, `${file} printed:\n${stdout}`);
  }
}

/**
 * Compiles a page's TypeScript and runs each block, in order, with the variables `env`. `packages`
 * of this repository are installed first, and then `prepare(box)` is called, say to run `gen`.
 * Returns the sandbox.
 */
export function checkExamples(page, { files, packages = [], prepare, env } = {}) {
  const { box, examples } = writeExamples(page, files);
  assert.notEqual(examples.length, 0, `${page} has no TypeScript examples`);
  for (const name of packages) {
    fs.mkdirSync(box.path(join('node_modules', name, '..')), { recursive: true });
    fs.symlinkSync(
      join(root, 'node_modules', name),
      box.path(join('node_modules', name)),
      'junction',
    );
  }
  prepare?.(box);
  const imports = examples.map(({ file }) => `import {} from './${file.replace(/\.ts$/, '.js')}';`);
  const withNode = {
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
    skipLibCheck: true,
  };
  compiles(box, imports.join('\n'), withNode);
  for (const example of examples) {
    runExample(box, example, env);
  }
  return box;
}
