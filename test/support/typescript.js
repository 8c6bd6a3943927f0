import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import ts from 'typescript';

const strict = {
  strict: true,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
  erasableSyntaxOnly: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noEmit: true,
  types: [],
  lib: ['lib.es2022.d.ts'],
  skipDefaultLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  moduleResolution: ts.ModuleResolutionKind.NodeNext,
};

/** TypeScript's own libraries and the installed packages' types, each parsed once. */
const installed = new Map();

function createProgram(paths, options) {
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const parse = host.getSourceFile;
  host.getSourceFile = (path, ...rest) => {
    if (!path.includes('/node_modules/')) {
      return parse(path, ...rest);
    }
    const key = `${options.target} ${options.module} ${path}`;
    return installed.get(key) ?? installed.set(key, parse(path, ...rest)).get(key);
  };
  return ts.createProgram(paths, options, host);
}

/** Requires that `code`, saved as use.ts, and all generated TypeScript compile. */
export function compiles(box, code = 'export {};', options = {}) {
  box.write({ 'use.ts': code });
  const generated = box.has('generated')
    ? Object.keys(box.snapshot()).filter((name) => /\.c?ts$/.test(name))
    : [];
  const names = ['use.ts', ...generated.map((name) => `generated/${name}`)];
  const program = createProgram(
    names.map((name) => box.path(name)),
    { ...strict, ...options },
  );
  const errors = ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
    return `${file?.fileName}:${line} ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
  });
  assert.deepEqual(errors, []);
}

/** Imports a TypeScript module of a sandbox, as it is now. */
export function importModule(box, name) {
  const outfile = join(fs.mkdtempSync(box.path('compiled-')), 'module.mjs');
  const options = {
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    logLevel: 'error',
  };
  buildSync({ ...options, entryPoints: [box.path(name)], outfile });
  return import(pathToFileURL(outfile));
}
