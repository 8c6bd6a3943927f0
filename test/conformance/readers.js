// The suites hold lists, scalars and foreign tags at the top level, which the pipeline refuses, so
// they meet the readers directly. Those are no public entry point: they are bundled from the
// source.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { buildSync } from 'esbuild';

const modules = [
  'stages/formats/table',
  'stages/formats/parse',
  'base/host/files/encoding',
  'base/tree/limits',
  'base/tree/value',
  'base/diagnostics/source',
  'base/diagnostics/problem',
];
const contents = modules.map((name) => `export * from './${name}.js';`);
const [{ text: code }] = buildSync({
  stdin: {
    contents: contents.join('\n'),
    resolveDir: fileURLToPath(new URL('../../src', import.meta.url)),
  },
  bundle: true,
  write: false,
  platform: 'node',
  packages: 'external',
  define: { 'import.meta.url': JSON.stringify(import.meta.url) },
}).outputFiles;
const bundle = {};
compileFunction(code, ['module', 'require'])(bundle, createRequire(import.meta.url));
const {
  builtInFormats,
  decodeText,
  defaultLimits,
  Failure,
  findFormat,
  parseSource,
  Source,
  toValue,
} = bundle.exports;

/**
 * Reads a file's bytes or text. Gives its `nodes` and their `values`, or the `problem` that it is
 * refused for.
 */
export function read(name, content, yaml = '1.2') {
  try {
    const source = new Source(name, decodeText(Buffer.from(content), name));
    const nodes = parseSource(source, findFormat(name, builtInFormats), {
      yaml,
      limits: defaultLimits,
      report() {},
    });
    return { nodes, values: nodes.map((node) => node && toValue(node, 'data')) };
  } catch (thrown) {
    if (!(thrown instanceof Failure)) {
      throw thrown;
    }
    return { problem: thrown.problems[0] };
  }
}
