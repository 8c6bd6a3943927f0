// Writes the declarations that the entry points reach, and no others. Each file is translated by
// itself, which is many times faster than a whole program, and asks that what it exports has
// explicit types. An export that only our own code uses is left out if its comment says
// `@internal`.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';

function write(path, text) {
  fs.mkdirSync(posix.dirname(path), { recursive: true });
  fs.writeFileSync(path, text);
}

/** The text of each declaration file, by its source's path from src/ without the extension. */
function declarationsOf(entries) {
  const ts = createRequire(import.meta.url)('typescript');
  const host = {
    getCanonicalFileName: String,
    getCurrentDirectory: process.cwd,
    getNewLine: () => '\n',
  };
  const compilerOptions = { stripInternal: true, newLine: ts.NewLineKind.LineFeed };
  const texts = new Map(entries.map((name) => [name, '']));
  for (const name of texts.keys()) {
    const fileName = `src/${name}.ts`;
    const source = fs.readFileSync(fileName, 'utf8');
    const { outputText, diagnostics } = ts.transpileDeclaration(source, {
      fileName,
      compilerOptions,
    });
    if (diagnostics.length > 0) {
      throw new Error(ts.formatDiagnostics(diagnostics, host));
    }
    texts.set(name, outputText);
    for (const { fileName: imported } of ts.preProcessFile(outputText).importedFiles) {
      if (!imported.startsWith('.')) {
        throw new Error(`The types of ${fileName} need ${imported}, which users may lack`);
      }
      const next = posix.join(name, '..', imported.replace(/\.js$/, ''));
      if (!texts.has(next)) {
        texts.set(next, '');
      }
    }
  }
  return texts;
}

/** The functions that a bundler's entry point exports beside its plugin. */
function listHelpers(text) {
  return Array.from(text.matchAll(/^export declare function (\w+)/gm), ([, name]) => name);
}

/**
 * `require` gives a bundler plugin as it is, with its own `default` and the other exports as
 * properties.
 */
function pluginTypes(text, name) {
  const declared = text.replace(/^export (default|declare)/gm, 'declare');
  const exported = [`${name} as default`, ...listHelpers(text)].join(', ');
  return `${declared}declare namespace ${name} {\n    export { ${exported} };\n}\nexport = ${name};\n`;
}

function pluginCode(text, required) {
  const properties = ['default', ...listHelpers(text)].map(
    (name) => `module.exports.${name} = ${required}.${name};\n`,
  );
  return `module.exports = ${required}.default;\n${properties.join('')}`;
}

/**
 * Node can `require` an ES module, but TypeScript allows it only from 5.8 and in some modes. So
 * dist/cjs has the declarations again, as CommonJS, and for each entry point that has no CommonJS
 * build a line that gives the ES module.
 */
export function writeDeclarations(entryPoints) {
  const entries = entryPoints.map((file) => file.replace(/^src\/|\.ts$/g, ''));
  write('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  for (const [name, text] of declarationsOf(entries)) {
    const [, plugin] = /^export default function (\w+)/m.exec(text) ?? [];
    write(`dist/types/${name}.d.ts`, text);
    write(`dist/cjs/${name}.d.ts`, plugin ? pluginTypes(text, plugin) : text);
    if (!entries.includes(name) || fs.existsSync(`dist/cjs/${name}.js`)) {
      continue;
    }
    const required = `require('${posix.relative(posix.dirname(`cjs/${name}`), name)}.js')`;
    write(
      `dist/cjs/${name}.js`,
      plugin ? pluginCode(text, required) : `module.exports = ${required};\n`,
    );
  }
}
