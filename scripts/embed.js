// An esbuild plugin for what the build writes into the code:
//   import t from './x.hbs'     the precompiled template
//   import s from './x?text'    the file's text
//   import s from './x.ts?js'   the file's text without its types
//   import d from './x?declarations'   the top-level declarations of the files in a folder
import fs from 'node:fs';
import { relative, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import Handlebars from 'handlebars';
import { readDeclarations } from './runtime-declarations.js';

const read = (path) => fs.readFileSync(path, 'utf8').replaceAll('\r\n', '\n');

/**
 * People read the result, so it keeps the comments of its statements. esbuild keeps only those that
 * start with `/*!`.
 */
function withoutTypes(text) {
  const marked = text.replace(
    /^\/\*\*((?:(?!\*\/)[^])*\*\/\n(?:export )?(?:function|const|class) )/gm,
    '/*!$1',
  );
  return transformSync(marked, { loader: 'ts', target: 'es2020', legalComments: 'inline' })
    .code.replace(/^\/\*!/gm, '/**')
    .replaceAll('void 0', 'undefined')
    .replace(/^(\}|\S.*;)\n(?=\S)/gm, '$1\n\n');
}

/** By folder. The build makes several bundles from the same sources. */
const declarations = new Map();

export const embed = {
  name: 'embed',
  setup(build) {
    build.onLoad({ filter: /\.hbs$/ }, ({ path }) => ({
      contents: `export default ${Handlebars.precompile(read(path), { noEscape: true, preventIndent: true })}`,
    }));
    build.onResolve({ filter: /\?(text|js|declarations)$/ }, ({ path, resolveDir }) => {
      const [file, namespace] = path.split('?');
      return { path: relative('.', resolve(resolveDir, file)), namespace };
    });
    build.onLoad({ filter: /./, namespace: 'text' }, ({ path }) => ({
      contents: read(path),
      loader: 'text',
    }));
    build.onLoad({ filter: /./, namespace: 'declarations' }, async ({ path }) => {
      declarations.set(path, declarations.get(path) ?? readDeclarations(path));
      return { contents: JSON.stringify(await declarations.get(path)), loader: 'json' };
    });
    build.onLoad({ filter: /./, namespace: 'js' }, ({ path }) => ({
      contents: withoutTypes(read(path)),
      loader: 'text',
    }));
  },
};
