import { failWithCause, type Report, warning } from '../../../../base/diagnostics/problem.js';
import type { Place } from '../../../../base/diagnostics/source.js';
import { isNonArrayObject } from '../../../../base/host/foreign-values.js';
import type { Host, EnvVariables } from '../../../../base/host/host.js';
import { importModule } from '../../../../base/host/modules/import-module.js';
import {
  getProcessVariables,
  withProcessVariables,
} from '../../../../base/host/processes/own-process.js';
import { isSecretVariable } from '../../../../base/secrets/mark-secret.js';
import { list, literal, mapping, ruleNode } from '../../../../base/tree/build.js';
import { describePath } from '../../../../base/tree/describe.js';
import { type Limits, failOverLimit } from '../../../../base/tree/limits.js';
import type { Node, Primitive } from '../../../../base/tree/node.js';
import type { KeyPath } from '../../../../base/tree/path.js';
import { hasPlainPrototype } from '../../../../base/tree/value.js';

// Runs a node-config JavaScript or TypeScript file with a controlled `process.env`, counting the
// variables that it reads (`runModule`), and converts its export to a tree of nodes.

/**
 * What `defer` gives: a function of the finished configuration, and of the value that it replaces.
 */
export class DeferredValue {
  constructor(readonly derive: (config: unknown, original: unknown) => unknown) {}
}

/** What `raw` gives: a value that replaces the one below it whole. */
export class RawValue {
  constructor(readonly value: unknown) {}
}

const defer = (derive: DeferredValue['derive']): DeferredValue => new DeferredValue(derive);
const raw = (value: unknown): RawValue => new RawValue(value);
const noDotenv = { config: () => ({ parsed: {} }) };

/**
 * Replacements for imports: node-config need not stay installed, and dotenv must not bring a
 * developer's `.env` into the output.
 */
const STUB_MODULES = {
  'config/defer': { deferConfig: defer },
  'config/defer.js': { deferConfig: defer },
  'config/raw': { raw },
  'config/raw.js': { raw },
  dotenv: { ...noDotenv, default: noDotenv },
  'dotenv/config': {},
};

/** One of node-config's JavaScript or TypeScript files. */
export interface ConfigModule {
  readonly path: string;
  readonly text: string;
  readonly host: Host;
  /** Where the user's recipe, which lists the files to read, names this one. */
  readonly at: Place;
  /** The variables that the recipe sets for this variant (one environment), such as `NODE_ENV`. */
  readonly fixed: EnvVariables;
  /** Set once the module has read a `fixed` variable, so that its result depends on the variant. */
  readsFixed?: boolean;
}

export interface ModuleRun {
  readonly value: unknown;
  /** How often it read each variable that is not `fixed`. */
  readonly reads: ReadonlyMap<string, number>;
}

type Trap = (target: object, name: string | symbol) => unknown;

/** Whether the function that called `callee` is the user's, and not a package's or Node's. */
function isCalledByUser(callee: Trap): boolean {
  const trace: { stack?: string } = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 1;
  Error.captureStackTrace(trace, callee);
  Error.stackTraceLimit = limit;
  const caller = trace.stack?.split('\n')[1] ?? '';
  return /[\\/]/.test(caller) && !/[\\/]node_modules[\\/]|[ (]node:/.test(caller);
}

/**
 * Runs `work` with a `process.env` in which the user's code finds only the `fixed` variables and
 * those `given`.
 */
export function runWithVariables(
  module: ConfigModule,
  given: EnvVariables,
  work: () => unknown,
): ModuleRun {
  const words = new Set(module.text.match(/\w+/g));
  const reads = new Map<string, number>();
  const own: Record<string, unknown> = { ...given, ...module.fixed };
  const real = getProcessVariables();
  const read = (name: string | symbol, trap: Trap): unknown => {
    if (typeof name === 'symbol' || name in Object.prototype) {
      return Reflect.get(own, name);
    }
    // A read by a package, such as `envalid`, counts only if the module's text has the name. Other
    // reads by packages, or by the compiler, get the real environment.
    const isNamed = words.has(name) && /[A-Z]/.test(name);
    if (!isNamed && (name.startsWith('JITI_') || !isCalledByUser(trap))) {
      return own[name] ?? real[name];
    }
    if (Object.hasOwn(module.fixed, name)) {
      module.readsFixed = true;
      return own[name];
    }
    reads.set(name, (reads.get(name) ?? 0) + 1);
    return own[name];
  };
  const get = (_: object, name: string | symbol): unknown => read(name, get);
  const has = (_: object, name: string | symbol): boolean => read(name, has) !== undefined;
  // Silence the console: the module runs many times, and its logs would corrupt the output of
  // `bake`.
  const loud = globalThis.console;
  globalThis.console = new Proxy(loud, { get: () => () => undefined });
  try {
    return { value: withProcessVariables(new Proxy(own, { get, has }), work), reads };
  } finally {
    globalThis.console = loud;
  }
}

/** The build's own variables, less those of secrets, which must not be baked into any value. */
export function listBakeableVariables(host: Host): EnvVariables {
  return Object.fromEntries(
    Object.entries(host.env).filter(([name]) => !isSecretVariable(host, name)),
  );
}

function loadExport({ path, host, at }: ConfigModule): unknown {
  const exports: unknown = importModule(host, path, at, { substitutes: STUB_MODULES, from: path });
  const isEsModule =
    isNonArrayObject(exports) && (exports.__esModule || Symbol.toStringTag in exports);
  const value = isEsModule && 'default' in exports ? exports.default : exports;
  if (typeof value !== 'function') {
    return isEsModule && value === exports ? { ...exports } : value;
  }
  try {
    return (value as (tools: object) => unknown)({ defer, raw });
  } catch (thrown) {
    return failWithCause(thrown, 'module', `${host.nameOf(path)} failed`, at);
  }
}

/** What the file gives node-config when these variables are set. */
export function runModule(module: ConfigModule, given: EnvVariables): ModuleRun {
  return runWithVariables(module, given, () => loadExport(module));
}

interface Conversion {
  /** The module's file. */
  readonly at: Place;
  readonly report: Report;
  readonly limits: Limits;
  /**
   * A hook for special values, such as a `defer`. Return `undefined` to have the value converted as
   * usual.
   */
  readonly special: (value: unknown, path: KeyPath) => Node | undefined;
}

function describeKind(value: object | symbol): string {
  return typeof value === 'object' ? `a ${value.constructor.name}` : `a ${typeof value}`;
}

/** Warns of a value that is not plain data. A `Date` becomes a string, and all else is left out. */
function convertNonData(
  value: object | symbol,
  path: KeyPath,
  { at, report }: Conversion,
): Node | undefined {
  const isDate = value instanceof Date;
  const outcome = isDate ? 'becomes a string' : 'is left out';
  const message = `${describePath(path)} is ${describeKind(value)}, which ${outcome}`;
  const hint = 'keep a string or other plain data here, and make the value from it in the program';
  report(warning('not-carried-over', message, at, hint));
  return isDate ? literal(value.toJSON(), at) : undefined;
}

/** A module's value as a tree. Nothing if it is `undefined`, or cannot be carried over. */
export function convertModuleValue(
  value: unknown,
  path: KeyPath,
  how: Conversion,
): Node | undefined {
  const { at, limits } = how;
  const special = how.special(value, path);
  if (special || value === undefined) {
    return special;
  }
  if (path.length >= limits.depth) {
    failOverLimit('depth', limits, at);
  }
  if (value === null || !['object', 'function', 'symbol'].includes(typeof value)) {
    return literal(value as Primitive, at);
  }
  if (value instanceof RawValue) {
    const inner = convertModuleValue(value.value, path, how);
    // A rule node tells the merge what to do: here, replace the earlier files' value whole.
    return inner && ruleNode({ cascade: 'replace' }, inner, at);
  }
  const child = (inner: unknown, key: string | number): Node | undefined =>
    convertModuleValue(inner, [...path, String(key)], how);
  if (Array.isArray(value)) {
    const items = Array.from(value, (item, i) => child(item, i) ?? literal(null, at));
    return list(items, at);
  }
  if (typeof value !== 'object' || !hasPlainPrototype(value)) {
    return convertNonData(value as object, path, how);
  }
  // A key without a value unsets that key of the earlier layers, whose value would otherwise
  // remain.
  const gone = ruleNode({ cascade: 'unset' }, undefined, at);
  const entries = Object.entries(value).map(([key, v]) => [key, child(v, key) ?? gone] as const);
  return mapping(new Map(entries), at);
}
