// Runs a module of the user's (a validator, checks, a plugin) and returns its exports. jiti
// compiles TypeScript on the way. The module is read afresh each time, so that a watch sees edits,
// and every file that it imports is recorded as an input.
//
// A watch follows the inputs, and `prebake gen` is skipped if none has changed, unless the run was
// marked unrepeatable. `runUserCode` records what its callback reads as inputs too.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, resolve } from 'node:path';
import { fail, failWithCause, Failure, getErrorMessage } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import { decodeText } from '../files/encoding.js';
import { getErrorCode } from '../files/files.js';
import type { Host } from '../host.js';
import { runUnobserved } from '../inputs/observer.js';
import { loadPackage } from './load-package.js';
import type { TransformOptions, TransformResult } from 'jiti';
import { CacheEntry } from '../caches/cache.js';
import { encryptForCache, decryptFromCache } from '../caches/conceal.js';

type Exports = Record<string, unknown>;

/** Whether a module's name, as it was written, is a path and not a bare specifier. */
export function isModulePath(written: string): boolean {
  return /^(\.\.?|~)[\\/]|^(file|package):/.test(written) || isAbsolute(written);
}

/**
 * The module from Node's own `require` cache, or `undefined` if Node cannot load it without jiti.
 */
function loadShared(module: string, from: string): Exports | undefined {
  if (/\.[cm]?[jt]sx$|\.[cm]?ts$/.test(module)) {
    return undefined;
  }
  try {
    return createRequire(from)(module) as Exports;
  } catch (thrown) {
    if (/^ERR_(REQUIRE|PACKAGE|UNKNOWN_FILE|MODULE_NOT)/.test(getErrorCode(thrown) ?? '')) {
      return undefined;
    }
    throw thrown;
  }
}

interface ImportOptions {
  /**
   * Loads a JavaScript module through Node, so its exports are the same objects that the program
   * gets.
   */
  readonly shared?: boolean;
  /**
   * The module, such as a schema, is assumed to depend only on its files, so `gen` may be skipped.
   */
  readonly pure?: boolean;
  /**
   * The file to resolve packages from. If it is given, the `paths` of its tsconfig.json apply too.
   */
  readonly from?: string;
  /** Substitute exports by package name. */
  readonly substitutes?: Readonly<Record<string, unknown>>;
}

/**
 * Runs a module as its file is now. The user's files that it imports are inputs too, even if it
 * then fails.
 */
function loadFresh(module: string, from: string, host: Host, options: ImportOptions): Exports {
  const { createJiti } = loadPackage<typeof import('jiti')>('jiti');
  const jiti = createJiti(from, {
    fsCache: false,
    moduleCache: false,
    interopDefault: isAbsolute(module),
    tsconfigPaths: options.from !== undefined,
    transform: cachedTransform(host.root),
    ...(options.substitutes && { virtualModules: options.substitutes }),
  });
  if (!isAbsolute(module)) {
    return host.inputs.runUserCode(() => jiti(module) as Exports);
  }
  const { cache: native } = createRequire(from);
  const before = new Set(Object.keys(native));
  const cache: import('jiti').ModuleCache = {};
  try {
    const filename =
      fs.existsSync(module) && fs.statSync(module).isFile() ? module : jiti.resolve(module);
    const text = decodeText(fs.readFileSync(filename), host.nameOf(filename));
    // jiti leaves CommonJS to Node, which would not use the substitutes.
    const hasSubstitute = Object.keys(options.substitutes ?? {}).some((name) =>
      text.includes(name),
    );
    // `false` would hand even an ES module to Node, which never reads it again.
    const forceTranspile = hasSubstitute || undefined;
    const result = host.inputs.runUserCode(() =>
      jiti.evalModule(text, { filename, cache, forceTranspile }),
    );
    Object.keys(cache).forEach((path) => host.requireExactCase(resolve(path), undefined));
    // jiti's result has a synthetic default export. The caller must see the real exports.
    return ((cache[filename] ?? native[filename])?.exports ?? result) as Exports;
  } finally {
    // jiti leaves CommonJS and JSON to Node, which would otherwise keep them for the next run of a
    // watch.
    const loaded = [
      ...Object.keys(cache),
      ...Object.keys(native).filter((path) => !before.has(path)),
    ];
    for (const path of loaded.filter((each) => !/[\\/]node_modules[\\/]/.test(each))) {
      host.inputs.add({ kind: 'file', path: resolve(path) });
      if (!before.has(path)) {
        Reflect.deleteProperty(native, path);
      }
    }
  }
}

/**
 * jiti runs a module as a function's body, so Node takes its `await` for a syntax error. The
 * wording depends on what follows the word, but the error's stack quotes the line.
 */
function isTopLevelAwait(thrown: unknown): boolean {
  const { name, stack = '' } = Object(thrown) as Partial<Error>;
  const quotesAwait = name === 'SyntaxError' && /\bawait\b.*\n\s*\^/.test(stack);
  return quotesAwait || getErrorMessage(thrown).startsWith('await is only valid');
}

/**
 * The exports of a user's module, TypeScript or JavaScript, as the file is now. `module` is a path
 * or a package.
 */
export function importModule(
  host: Host,
  module: string,
  at: Place | undefined,
  options: ImportOptions = {},
): Exports {
  const { shared, pure, from = join(host.root, 'prebake') } = options;
  // Fails if an untrusted remote file names the module.
  host.requireTrust(at, 'load a module');
  if (!pure) {
    host.inputs.markUnrepeatable(`the module ${module}`);
  }
  if (isAbsolute(module)) {
    host.inputs.add({ kind: 'file', path: module });
    host.requireExactCase(module, at);
  }
  try {
    return (
      (shared ? host.inputs.runUserCode(() => loadShared(module, from)) : undefined) ??
      loadFresh(module, from, host, options)
    );
  } catch (thrown) {
    if (thrown instanceof Failure && thrown.problems[0]?.code === 'path-case') {
      throw thrown;
    }
    const name = isAbsolute(module) ? host.nameOf(module) : module;
    if (isTopLevelAwait(thrown)) {
      const message = `${name}, or a module that it imports, has \`await\` outside an async function, which prebake cannot load`;
      fail('module', message, at, 'move the `await` into an async function, and export that');
    }
    const reason =
      thrown instanceof Error ? thrown.message.replace(/\s*Require stack:.*/s, '') : undefined;
    const cause =
      reason === undefined
        ? thrown
        : Object.assign(new Error(reason), { stack: (thrown as Error).stack });
    return failWithCause(cause, 'module', `${name} failed to load`, at);
  }
}

/** jiti's TypeScript transform, cached on disk: loading its compiler takes longer than a `gen`. */
function cachedTransform(root: string): (options: TransformOptions) => TransformResult {
  return (options) => {
    const { source, ...settings } = options;
    const entry = new CacheEntry<string>(root, 'module', settings);
    const stored = entry.read();
    // The code may hold a secret, so it is encrypted with its source as the key. An edited source
    // fails to decrypt it, which counts as a miss.
    const known = stored && decryptFromCache(stored, source);
    if (known) {
      return { code: known.toString() };
    }
    const { createJiti } = loadPackage<typeof import('jiti')>('jiti');
    // Unobserved: the compiler's own files are not inputs.
    const code = runUnobserved(() => createJiti(root, { fsCache: false }).transform(options));
    entry.write(encryptForCache(code, source));
    return { code };
  };
}
