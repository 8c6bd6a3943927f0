import { fail, failWithCause, Failure, getErrorMessage } from '../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../base/diagnostics/source.js';
import { isThenable } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import { deferredNode } from '../../base/tree/build.js';
import { enforceLimits } from '../../base/tree/limits.js';
import { Flag, type Node, type EvaluationScope } from '../../base/tree/node.js';
import { fromValue, toJson, toValue } from '../../base/tree/value.js';
import type { TargetModel } from '../../stages/emit/model.js';
import type { Format } from '../../stages/formats/format.js';
import type { Callable, Value } from '../../stages/references/expressions/values.js';
import { isSourceTextSecret, requireKnownNow } from '../../stages/references/value-checks.js';
import type { Tag } from '../../stages/references/language.js';
import { MAY_BE_ABSENT } from '../../stages/sources/file.js';
import type { Layer, Reader, SourceKind } from '../../stages/sources/source.js';
import type { PluginContext } from './plugin.js';

// Wraps each kind of plugin function in the interface that the built-in ones have. A plugin deals
// in plain values, and we in nodes, so the adapters convert both ways. They also wait for promises,
// and turn a plugin's errors into ours without showing secrets.
//
// The pipeline is synchronous. `host.wait` calls a function once for each `key`. If that gives a
// promise, it throws, and returns the result when the pipeline is run again.

/**
 * In milliseconds. Without a limit, a promise that never settles would end the process in silence.
 */
const LONGEST_WAIT = 60_000;

/** One function of a plugin. */
export interface PluginFunction {
  /** How messages name it, such as "the tag !Upper of the plugin `text`". */
  readonly title: string;
  readonly call: (...args: unknown[]) => unknown;
}

/** The circumstances of one call. */
interface PluginCall {
  readonly at: Place;
  /** Whether it was given a secret, which its error message might repeat. */
  readonly isSecret?: boolean;
  /** Removes credentials from its error message. */
  readonly clean?: (message: string) => string;
  readonly timeout?: number;
}

function failPluginCall(
  { title }: PluginFunction,
  thrown: unknown,
  { at, isSecret, clean }: PluginCall,
): never {
  if (isSecret) {
    fail('plugin', `${title} failed; its error is hidden, since it was given a secret`, at);
  }
  const message = getErrorMessage(thrown);
  const shown = clean?.(message) ?? message;
  const hint = thrown instanceof Failure ? thrown.problems[0]?.hint : undefined;
  return failWithCause(shown === message ? thrown : shown, 'plugin', `${title} failed`, at, hint);
}

/**
 * Calls a plugin's function, and passes its result to `finish`, after awaiting it if it is a
 * promise. Any error names the plugin.
 */
function callPlugin<T>(
  callee: PluginFunction,
  args: unknown[],
  use: PluginCall,
  finish: (result: unknown) => T,
): T | Promise<T> {
  const { timeout = LONGEST_WAIT } = use;
  try {
    const result = callee.call(...args);
    if (!isThenable(result)) {
      return finish(result);
    }
    let timer: NodeJS.Timeout | undefined;
    const tooLate = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`it timed out after ${timeout} ms`)), timeout);
    });
    return Promise.race([result, tooLate])
      .then(finish)
      .catch((thrown: unknown) => failPluginCall(callee, thrown, use))
      .finally(() => clearTimeout(timer));
  } catch (thrown) {
    return failPluginCall(callee, thrown, use);
  }
}

function createPluginContext(at: Place, host: Host): PluginContext {
  return {
    variable: (name) => host.variable(name, at),
    readFile: (path) => host.source(host.locate(path, at), at)?.text,
  };
}

function toReply(content: unknown): { bytes: Uint8Array } | undefined {
  if (content === undefined || content === null) {
    return undefined;
  }
  if (typeof content === 'string') {
    return { bytes: Buffer.from(content) };
  }
  if (content instanceof Uint8Array) {
    return { bytes: content };
  }
  if (content instanceof ArrayBuffer) {
    return { bytes: new Uint8Array(content) };
  }
  throw new Error('it must give a string, a Uint8Array, or nothing');
}

/** The parts of a URL that may be credentials: its user and password, and its query. */
function listCredentialParts(url: string): string[] {
  const user = /^[^/]*\/\/([^/@]*)@/.exec(url)?.[1] ?? '';
  return [user, user.split(':')[1] ?? '', url.split('?')[1] ?? ''];
}

export function adaptReader(callee: PluginFunction): Reader {
  const read: Reader = ({ url, headers, timeout, host, at }) => {
    const hidden = [...listCredentialParts(url), ...Object.values(headers)].filter(Boolean);
    const clean = (message: string): string =>
      hidden.reduce(
        (text, part) => text.replaceAll(part, '…'),
        message.replaceAll(url, host.nameOf(url)),
      );
    return callPlugin(callee, [url, { headers, timeout }], { at, clean, timeout }, toReply);
  };
  // With `mayBeSync`, the reader is tried even for a caller that cannot wait.
  return Object.assign(read, { mayBeSync: true });
}

/**
 * A loader that replaces a built-in format keeps that format's default options and key spelling.
 */
export function adaptLoader(
  callee: PluginFunction,
  extension: string,
  replaced: Format | undefined,
  host: Host,
): Format {
  return {
    name: extension,
    defaults: replaced?.defaults,
    spelling: replaced?.spelling,
    parse(source) {
      const at = toWholePlace(source);
      const key = JSON.stringify([callee.title, source.name, source.trusted, source.text]);
      return host.wait({ kind: 'call', key, what: source.name, at }, () =>
        callPlugin(callee, [source.text], { at, isSecret: source.secret }, (value) => [
          value === undefined ? undefined : fromValue(value, at, { limits: host.limits }),
        ]),
      );
    },
  };
}

export function adaptSource(
  callee: PluginFunction,
  { options = [], secret = false }: Omit<SourceKind, 'read'>,
): SourceKind {
  return {
    options,
    secret,
    // The argument is the user's entry for this source: `value` is what follows the source's name,
    // and `fields` are its other settings.
    read({ value: at, fields, optional }, { host }) {
      // Fails if an untrusted remote file asks for this.
      host.requireTrust(at, 'use a plugin');
      // The plugin may give other values next time, so the next `gen` must not be skipped.
      host.inputs.add({ kind: 'unrepeatable', what: callee.title });
      const given = [...fields.node.entries].filter(([name]) => options.includes(name));
      const own = Object.fromEntries(given.map(([name, node]) => [name, toValue(node, 'data')]));
      const value = toValue(at, 'data');
      const { location } = at.source;
      const place = toWholePlace(
        new Source(callee.title, '', { secret, ...(location && { location }) }),
      );
      const key = toJson([callee.title, value, own, location]);
      const tree = host.wait({ kind: 'call', key, what: callee.title, at }, () =>
        callPlugin(
          callee,
          [value, { ...createPluginContext(at, host), options: own }],
          { at },
          (result) =>
            result === undefined || result === null
              ? undefined
              : fromValue(result, place, { limits: host.limits }),
        ),
      );
      if (!tree && !optional) {
        fail('bad-source', `${callee.title} found nothing`, at, MAY_BE_ABSENT);
      }
      // Data from elsewhere was not written with references in mind.
      const layer = (node: Node): Layer => ({
        tree: enforceLimits(node, host.limits),
        defaults: { references: false },
      });
      // An array gives one layer (a tree that is merged over the earlier ones) for each item. It is
      // one value if the entry puts it under a key (`at`) or takes a part of it (`from`).
      const isSeveral = tree?.kind === 'list' && !fields.get('at') && !fields.get('from');
      if (isSeveral) {
        return tree.items.map(layer);
      }
      return tree ? [layer(tree)] : [];
    },
  };
}

function requireValue(result: unknown): unknown {
  if (result === undefined) {
    throw new Error('it returned nothing');
  }
  if (Number.isNaN(result)) {
    throw new Error('it returned NaN');
  }
  return result;
}

function requireSync(result: unknown): unknown {
  if (!isThenable(result)) {
    return result;
  }
  result.then(undefined, () => undefined);
  throw new Error('it returned a promise, but must be synchronous');
}

/**
 * The tag is deferred: it is called only if its value is not overridden, and once a run for each
 * argument.
 */
export function adaptTag(callee: PluginFunction): Tag {
  return (node, context) => {
    const { host } = context;
    // `compile` defers the references and tags in the argument, and `scope.resolve` evaluates them.
    const argument = context.compile(node.value);
    const evaluate = (scope: EvaluationScope): Node => {
      host.requireTrust(node, 'use a plugin');
      // Fails if the argument depends on a variable that is read only when the program starts.
      const resolved = requireKnownNow(scope.resolve(argument), node.tag, node);
      const flags = resolved.flags & Flag.Secret;
      const value = toValue(resolved, 'data');
      const key = toJson([callee.title, value, flags, node.source.name, node.start]);
      const use = { at: node, isSecret: flags !== 0 || isSourceTextSecret(node) };
      const result = host.wait({ kind: 'call', key, what: callee.title, at: node }, () =>
        callPlugin(callee, [value, createPluginContext(node, host)], use, (made) =>
          fromValue(requireValue(made), node, { isLiteral: true, flags, limits: host.limits }),
        ),
      );
      return enforceLimits(result, host.limits);
    };
    return deferredNode(node.tag, evaluate, node, 'value', node.flags & Flag.Secret);
  };
}

/** A function for expressions. The two numbers are the least and the most arguments it takes. */
export function adaptFunction(callee: PluginFunction, host: Host): Callable {
  return [
    0,
    Infinity,
    ({ args, run }) => {
      host.requireTrust(run.at, 'use a plugin');
      try {
        // Copied both ways: the plugin cannot change a shared value, and no object of its own gets
        // in.
        const result = requireValue(requireSync(callee.call(...structuredClone(args))));
        return toValue(fromValue(result, run.at, { limits: host.limits }), 'data') as Value;
      } catch (thrown) {
        return failPluginCall(callee, thrown, { at: run.at, isSecret: run.isSecret() });
      }
    },
  ];
}

type PluginHelper = TargetModel['helpers'] extends ReadonlyMap<string, infer T> ? T : never;

/** The template knows the place of a call, and reports what this throws. */
export function adaptHelper({ call }: PluginFunction, plugin: string): PluginHelper {
  return function (this: unknown, ...args) {
    try {
      return requireSync(call.apply(this, args));
    } catch (thrown) {
      throw new Error(`${getErrorMessage(thrown)} (in ${plugin})`, { cause: thrown });
    }
  };
}
