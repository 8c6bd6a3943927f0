import { error, fail, failFrom, Failure, type Problem } from '../../base/diagnostics/problem.js';
import { type Place, Source, wholeOf } from '../../base/diagnostics/source.js';
import { isThenable } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import { importModule } from '../../base/host/modules/import-module.js';
import { describePath } from '../../base/tree/describe.js';
import { textOf } from '../../base/options/fields.js';
import { tainted } from '../../base/tree/marks.js';
import { remember } from '../../base/tree/memo.js';
import type { Limits } from '../../base/tree/limits.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { fromValue, toJson, toValue } from '../../base/tree/value.js';
import { leavesOf } from '../../base/tree/walk.js';
import { MAY_BE_ABSENT } from './file.js';
import { localPath } from './folders.js';
import type { Layer, SourceKind } from './source.js';
import { watchedValue } from './watched-value.js';

type Derive = (config: unknown) => unknown;

interface Module {
  readonly limits: Limits;
  readonly path: string;
  /** The module's file, where its values stand. */
  readonly own: Place;
  /** The ingredient. */
  readonly at: Place;
}

/** Why a value cannot be read, if it cannot. */
function refusalOf(leaf: Node, path: KeyPath, { own, at }: Module): Problem | undefined {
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

/** Calls the function. What it returns is as secret as what it read. */
function call(derive: Derive, soFar: Node, module: Module): Node | Promise<Node> {
  let flags = 0;
  let refusal: Problem | undefined;
  // The function may catch this, but its result would then differ between a build and the library.
  const stopIfRefused = (): void => {
    if (refusal) {
      throw new Failure([refusal]);
    }
  };
  const config = watchedValue(soFar, (leaf, path) => {
    flags |= leaf.flags & (Flag.Secret | Flag.Startup);
    refusal ??= refusalOf(leaf, path, module);
    stopIfRefused();
  });
  const refuse = (thrown: unknown): never => {
    stopIfRefused();
    const what = `${module.own.source.name} failed`;
    if (flags & Flag.Secret) {
      fail('module', `${what}; its error is hidden, since it had read a secret`, module.at);
    }
    if (thrown instanceof Failure) {
      throw thrown;
    }
    return failFrom(thrown, 'module', what, module.at);
  };
  const finish = (result: unknown): Node => {
    // The result may hold parts of `config`, so its flags are known only once it is copied.
    const tree = fromValue(result, module.own, { asTyped: true, limits: module.limits });
    stopIfRefused();
    return tainted(tree, flags);
  };
  try {
    const result = derive(config);
    return isThenable(result) ? Promise.resolve(result).then(finish).catch(refuse) : finish(result);
  } catch (thrown) {
    return refuse(thrown);
  }
}

/** Tells configurations apart by content, since the run after a wait may have built its tree anew. */
function fingerprint(soFar: Node): string {
  return toJson([
    toValue(soFar, 'data'),
    toValue(soFar, 'shown'),
    Array.from(leavesOf(soFar), ([, n]) => n.flags),
  ]);
}

function derivedLayer(derive: Derive, module: Module, host: Host): Layer {
  const started = new Map<string, Promise<Node>>();
  const tree = (soFar: Node): Node => {
    const result =
      (started.size > 0 && started.get(fingerprint(soFar))) || call(derive, soFar, module);
    if (!(result instanceof Promise)) {
      return result;
    }
    // A synchronous caller never waits for it, and must not die of its failure.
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

function layerOf(path: string, at: Place, host: Host): Layer {
  const own = wholeOf(new Source(host.nameOf(path), '', { location: path }));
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
    return derivedLayer(value as Derive, { path, own, at, limits: host.limits }, host);
  }
  return isThenable(value)
    ? derivedLayer(() => value, { path, own, at, limits: host.limits }, host)
    : { tree: fromValue(value, own, { limits: host.limits }) };
}

/** A module runs once a run, however many ingredients name it and however often the run must wait. */
const loaded = new WeakMap<Host, Map<string, Layer>>();

/** A module's default export. */
export const moduleSource: SourceKind = {
  read({ value: at, optional }, { host }) {
    host.requireTrust(at, 'load a module');
    const path = localPath(host, textOf(at, '`module`'), at);
    if (!host.kindOf(path, at)) {
      return optional ? [] : host.missing(path, at, MAY_BE_ABSENT);
    }
    const layers = remember(loaded, host, () => new Map<string, Layer>());
    return [remember(layers, path, () => layerOf(path, at, host))];
  },
};
