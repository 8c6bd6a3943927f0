import type { Place } from '../../../../base/diagnostics/source.js';
import { failFrom } from '../../../../base/diagnostics/problem.js';
import { isRecord } from '../../../../base/host/foreign-values.js';
import type { Host, Variables } from '../../../../base/host/host.js';
import { importModule } from '../../../../base/host/modules/import-module.js';
import { isSecretVariable } from '../../../../base/secrets/secret-variables.js';
import {
  getProcessVariables,
  withProcessVariables,
} from '../../../../base/host/processes/own-process.js';

/** What `defer` gives: a function of the finished configuration, and of the value that it replaces. */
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

/** node-config need not stay installed. And a developer's `.env` must not reach the output through dotenv. */
const STAND_INS = {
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
  /** The ingredient. */
  readonly at: Place;
  /** What it is told of its variant, such as `NODE_ENV`. */
  readonly fixed: Variables;
  /** Set once any run has read one of those. */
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

/** Runs `work` with a `process.env` in which the user's code finds only the `fixed` variables and those `given`. */
export function withVariables(
  module: ConfigModule,
  given: Variables,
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
    // A package may read for the user, as `envalid` does. The compiler reads for itself.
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
  // What it prints would be repeated for each run, and would spoil the output of `bake`.
  const loud = globalThis.console;
  globalThis.console = new Proxy(loud, { get: () => () => undefined });
  try {
    return { value: withProcessVariables(new Proxy(own, { get, has }), work), reads };
  } finally {
    globalThis.console = loud;
  }
}

/** The build's own variables, less those of secrets, which must not be baked into any value. */
export function bakeableVariables(host: Host): Variables {
  return Object.fromEntries(
    Object.entries(host.env).filter(([name]) => !isSecretVariable(host, name)),
  );
}

function exportOf({ path, host, at }: ConfigModule): unknown {
  const exports: unknown = importModule(host, path, at, { standIns: STAND_INS, from: path });
  const isEsModule = isRecord(exports) && (exports.__esModule || Symbol.toStringTag in exports);
  const value = isEsModule && 'default' in exports ? exports.default : exports;
  if (typeof value !== 'function') {
    return isEsModule && value === exports ? { ...exports } : value;
  }
  try {
    return (value as (tools: object) => unknown)({ defer, raw });
  } catch (thrown) {
    return failFrom(thrown, 'module', `${host.nameOf(path)} failed`, at);
  }
}

/** What the file gives node-config when these variables are set. */
export function runModule(module: ConfigModule, given: Variables): ModuleRun {
  return withVariables(module, given, () => exportOf(module));
}
