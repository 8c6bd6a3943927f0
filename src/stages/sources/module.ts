import {
  error,
  fail,
  failWithCause,
  Failure,
  type Problem,
} from '../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../base/diagnostics/source.js';
import { isThenable } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import { importModule } from '../../base/host/modules/import-module.js';
import { readSettingText } from '../../base/options/fields.js';
import { describePath } from '../../base/tree/describe.js';
import type { Limits } from '../../base/tree/limits.js';
import { addFlags, iterateLeaves, listChildren } from '../../base/tree/walk.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { fromValue, toJson, toValue } from '../../base/tree/value.js';
import { MAY_BE_ABSENT } from './file.js';
import { resolveLocalPath } from './folders.js';
import type { Layer, SourceKind } from './source.js';

// The `module` source: the default export of a JavaScript or TypeScript file, as a layer (a tree of
// values that is mixed over the earlier ones). If that is a function, it is called for each variant
// (such as `env=prod`) with the configuration mixed so far. We watch what it reads: a secret makes
// its result secret, and a value that is not known yet is an error.

/**
 * Secrets, values that come from a variable when the user's program starts, and unresolved
 * references. `AwaitsStartup` marks one that has no value yet, and `Startup` one that a variable
 * may set. An object or array has the flags of everything inside it.
 */
const WATCHED = Flag.Secret | Flag.Startup | Flag.AwaitsStartup | Flag.Deferred;

/**
 * A tree as frozen values for a user's function. `onRead` is told when it reads a value that is
 * secret, is set at start-up or is not resolved, and may throw.
 */
function toWatchedValue(
  node: Node,
  onRead: (leaf: Node, path: KeyPath) => void,
  path: KeyPath = [],
): unknown {
  if (!(node.flags & WATCHED)) {
    // `live` gives plain JavaScript values, with real secrets and loaded exports.
    return toValue(node, 'live');
  }
  if (node.kind !== 'mapping' && node.kind !== 'list') {
    onRead(node, path);
    return toValue(node, 'live');
  }
  const view = node.kind === 'list' ? [] : {};
  for (const [key, child] of listChildren(node)) {
    let value: unknown;
    const get = (): unknown => (value ??= toWatchedValue(child, onRead, [...path, key]));
    Object.defineProperty(view, key, { enumerable: true, get });
  }
  return Object.freeze(view);
}

type Derive = (config: unknown) => unknown;

interface ModuleOrigin {
  readonly limits: Limits;
  readonly path: string;
  /** The module's file, which is the place of all its values. */
  readonly own: Place;
  /** Where the user's recipe names the module. */
  readonly at: Place;
}

/** The error for reading a value that is set at start-up, or that cannot be resolved yet. */
function findUnreadableValue(
  leaf: Node,
  path: KeyPath,
  { own, at }: ModuleOrigin,
): Problem | undefined {
  const reads = `${own.source.name} reads ${describePath(path)}`;
  if (leaf.kind === 'startup') {
    const hint = 'refer to it in a string instead, or work this out in the program, after `load()`';
    return error(
      'start-up-key',
      `${reads}, which has no value until the program starts`,
      [at, leaf],
      hint,
    );
  }
  if (leaf.kind !== 'deferred') {
    return undefined;
  }
  const hint =
    'a module sees only the ingredients before it: move it after those that this value needs';
  return error('module', `${reads}, which cannot be resolved yet`, [at, leaf], hint);
}

/** Calls the module's function. If it reads a secret, its result is marked secret. */
function callDerive(derive: Derive, soFar: Node, module: ModuleOrigin): Node | Promise<Node> {
  let flags = 0;
  let refusal: Problem | undefined;
  // Checked again after the call: if the function caught the error, its result would differ between
  // a build and the library.
  const stopIfRefused = (): void => {
    if (refusal) {
      throw new Failure([refusal]);
    }
  };
  const config = toWatchedValue(soFar, (leaf, path) => {
    flags |= leaf.flags & (Flag.Secret | Flag.Startup);
    refusal ??= findUnreadableValue(leaf, path, module);
    stopIfRefused();
  });
  const failCall = (thrown: unknown): never => {
    stopIfRefused();
    const what = `${module.own.source.name} failed`;
    if (flags & Flag.Secret) {
      fail('module', `${what}; its error is hidden, since it had read a secret`, module.at);
    }
    if (thrown instanceof Failure) {
      throw thrown;
    }
    return failWithCause(thrown, 'module', what, module.at);
  };
  const finish = (result: unknown): Node => {
    // The result may hold parts of `config`, so its flags are known only once it is copied.
    // `isLiteral` keeps its strings from being scanned for references.
    const tree = fromValue(result, module.own, { isLiteral: true, limits: module.limits });
    stopIfRefused();
    return addFlags(tree, flags);
  };
  try {
    const result = derive(config);
    return isThenable(result)
      ? Promise.resolve(result).then(finish).catch(failCall)
      : finish(result);
  } catch (thrown) {
    return failCall(thrown);
  }
}

/**
 * A cache key for a configuration's content. Identity will not do: a retry after a wait may rebuild
 * the tree.
 */
function fingerprint(soFar: Node): string {
  // `data` has the real secrets but leaves out unfinished values, which `shown` describes.
  return toJson([
    toValue(soFar, 'data'),
    toValue(soFar, 'shown'),
    Array.from(iterateLeaves(soFar), ([, n]) => n.flags),
  ]);
}

/**
 * A layer that is computed from the earlier ones. If the function is async, `host.wait` throws
 * `Pending`, and the pipeline runs again once the promise settles. `started` keeps that second run
 * from calling the function again.
 */
function createDerivedLayer(derive: Derive, module: ModuleOrigin, host: Host): Layer {
  const started = new Map<string, Promise<Node>>();
  const tree = (soFar: Node): Node => {
    const result =
      (started.size > 0 && started.get(fingerprint(soFar))) || callDerive(derive, soFar, module);
    if (!(result instanceof Promise)) {
      return result;
    }
    // Avoid an unhandled rejection: a synchronous caller never awaits this promise.
    result.catch(() => undefined);
    const key = fingerprint(soFar);
    started.set(key, result);
    const job = {
      key: `module ${module.path} ${key}`,
      what: module.own.source.name,
      at: module.at,
    };
    return host.wait({ kind: 'request', ...job }, () => result);
  };
  return { tree };
}

function loadModuleLayer(path: string, at: Place, host: Host): Layer {
  const own = toWholePlace(new Source(host.nameOf(path), '', { location: path }));
  const exports = importModule(host, path, at);
  const isEsModule = exports.__esModule === true || Symbol.toStringTag in exports;
  const isCommonJs = /\.(c[jt]s|js)$/.test(path) && !isEsModule;
  const value = isCommonJs ? exports : exports.default;
  if (value === undefined) {
    const hint =
      'export an object, or a function of the configuration so far, with `export default`';
    fail('module', `${own.source.name} has no default export`, at, hint);
  }
  if (typeof value === 'function') {
    return createDerivedLayer(value as Derive, { path, own, at, limits: host.limits }, host);
  }
  return isThenable(value)
    ? createDerivedLayer(() => value, { path, own, at, limits: host.limits }, host)
    : { tree: fromValue(value, own, { limits: host.limits }) };
}

export const moduleSource: SourceKind = {
  read({ value: at, optional }, { host, moduleCache }) {
    // Fails if an untrusted remote file names the module.
    host.requireTrust(at, 'load a module');
    const path = resolveLocalPath(host, readSettingText(at, '`module`'), at);
    // Whether it exists. This fails for a path that is absent only because of its case.
    if (!host.findWrittenPath(path, at)) {
      return optional ? [] : host.missing(path, at, MAY_BE_ABSENT);
    }
    return [getOrCreate(moduleCache.layers, path, () => loadModuleLayer(path, at, host))];
  },
};
