// Splits the command, so that `gen` loads only what it uses. The core is all that `src/cli/main.ts`
// imports. A part starts at each `import()`, and at each import that ON_FIRST_USE lists.
import fs from 'node:fs';
import { basename, relative, resolve } from 'node:path';

export const MAIN = 'src/cli/main.ts';

/** By the file that imports them: what most projects do not use. */
const ON_FIRST_USE = {
  'src/stages/emit/emit.ts': [
    'data/data-files',
    'data/user-template',
    'load/shell-script',
    'map/declaration-map',
  ],
  'src/stages/emit/modules/modules.ts': ['runtime-module'],
  'src/stages/formats/table.ts': ['ini', 'properties', 'toml'],
  'src/stages/schema/read-module.ts': ['standard/read-validator', 'typescript/read-typescript'],
  'src/stages/schema/read-schema.ts': ['json-schema/read-json-schema'],
  'src/stages/sources/table.ts': [
    'http',
    'key-vault',
    'module',
    'other-tools/node-config/node-config',
    'other-tools/spring',
    's3',
    'sops/sops',
    'tagged',
    'versioned/versioned',
  ],
};

const lazyImports = Object.entries(ON_FIRST_USE).flatMap(([importer, names]) =>
  names.map((name) => ({
    importer: resolve(importer),
    path: resolve(importer, '..', `${name}.ts`),
  })),
);

const namePart = (path) => `on-use-${basename(path, '.ts')}`;

/** The entry points of the parts that a synchronous call loads. */
export const partEntries = lazyImports.map(({ path }) => ({
  in: `part:${path}`,
  out: namePart(path),
}));

/** A proxy can stand in for a function or a table's entry, but not for a class or a number. */
const PROXIED_EXPORT = /^export (?:function (\w+)|const (\w+): (?:SourceKind|Reader|Format)\b)/gm;

// Our own code is no input of the run that happens to load it.
const CREATE_PROXY = `
  import { runUnobserved } from './src/base/host/inputs/observer.js';
  const traps = ['apply', 'get', 'has', 'ownKeys', 'getOwnPropertyDescriptor'];
  export const createProxy = (load) => new Proxy(() => {}, Object.fromEntries(
    traps.map((trap) => [trap, (_, ...given) => Reflect[trap](runUnobserved(load), ...given)]),
  ));`;

/** A module with the exports of the one at `path`, which loads that when one of them is used. */
function printProxies(path) {
  const exports = fs.readFileSync(path, 'utf8').matchAll(PROXIED_EXPORT);
  const lines = Array.from(exports, ([, functionName, name = functionName]) => {
    const load = `() => require('./${namePart(path)}.cjs').${name}`;
    return `export const ${name} = /* @__PURE__ */ createProxy(${load});`;
  });
  return ["import { createProxy } from 'create-proxy';", ...lines].join('\n');
}

/**
 * esbuild makes a chunk for each set of entries that share code. If all import the core, it is one.
 */
function printEntry(path) {
  return `import './${MAIN}'; export * from ${JSON.stringify(resolve(path))};`;
}

/** An esbuild plugin, for a build with `splitting`. */
export const splitParts = {
  name: 'split-parts',
  setup(build) {
    const unseen = new Set(lazyImports);
    const virtual = (namespace, path) => ({ namespace, path: relative('.', path) });
    const provide = (namespace, print) =>
      build.onLoad({ filter: /./, namespace }, ({ path }) => ({
        contents: print(path),
        resolveDir: resolve(),
      }));

    build.onResolve({ filter: /^part:/ }, ({ path }) => virtual('part', path.slice(5)));
    build.onResolve({ filter: /^\.\/on-use-/ }, () => ({ external: true }));
    build.onResolve({ filter: /^create-proxy$/ }, ({ path }) => virtual('create-proxy', path));
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path: written, importer, resolveDir, kind }) => {
      const path = resolve(resolveDir, written.replace(/\.js$/, '.ts'));
      if (kind === 'dynamic-import') {
        return virtual('part', path);
      }
      const lazy = lazyImports.find((each) => each.importer === importer && each.path === path);
      unseen.delete(lazy);
      return lazy && virtual('proxies', path);
    });
    provide('part', printEntry);
    provide('proxies', printProxies);
    provide('create-proxy', () => CREATE_PROXY);
    build.onEnd(() => ({
      errors: Array.from(unseen, ({ importer, path }) => ({
        text: `${importer} no longer imports ${path}: correct scripts/command-parts.js`,
      })),
    }));
  },
};
