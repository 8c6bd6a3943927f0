import { messageOf } from '../../base/diagnostics/problem.js';
import type { Model } from '../../stages/emit/model.js';
import { isThenable } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import type { Callable } from '../../stages/references/expressions/call.js';
import type { Value } from '../../stages/references/expressions/values.js';
import { isTypedSecret, knownNow } from '../../stages/references/known.js';
import type { Tag } from '../../stages/references/language.js';
import { deferred } from '../../base/tree/build.js';
import { withinLimits } from '../../base/tree/limits.js';
import { Flag, type Node, type Scope } from '../../base/tree/node.js';
import { fromValue, toJson, toValue } from '../../base/tree/value.js';
import { callPlugin, contextAt, failIn, type PluginFunction } from './plugin-function.js';

function given(result: unknown): unknown {
  if (result === undefined) {
    throw new Error('it returned nothing');
  }
  if (Number.isNaN(result)) {
    throw new Error('it returned NaN');
  }
  return result;
}

function notAwaited(result: unknown): unknown {
  if (!isThenable(result)) {
    return result;
  }
  result.then(undefined, () => undefined);
  throw new Error('it returned a promise, but must be synchronous');
}

/** It runs once a run for each argument, and only if its value is not overridden. */
export function pluginTag(callee: PluginFunction): Tag {
  return (node, context) => {
    const { host } = context;
    const argument = context.compile(node.value);
    const evaluate = (scope: Scope): Node => {
      host.requireTrust(node, 'use a plugin');
      const resolved = knownNow(scope.resolve(argument), node.tag, node);
      const flags = resolved.flags & Flag.Secret;
      const value = toValue(resolved, 'data');
      const key = toJson([callee.title, value, flags, node.source.name, node.start]);
      const use = { at: node, isSecret: flags !== 0 || isTypedSecret(node) };
      const result = host.wait({ kind: 'call', key, what: callee.title, at: node }, () =>
        callPlugin(callee, [value, contextAt(node, host)], use, (made) =>
          fromValue(given(made), node, { asTyped: true, flags, limits: host.limits }),
        ),
      );
      return withinLimits(result, host.limits);
    };
    return deferred(node.tag, evaluate, node, 'value', node.flags & Flag.Secret);
  };
}

export function pluginFunction(callee: PluginFunction, host: Host): Callable {
  return [
    0,
    Infinity,
    ({ args, run }) => {
      host.requireTrust(run.at, 'use a plugin');
      try {
        // Copied both ways: the plugin cannot change a shared value, and no object of its own gets in.
        const result = given(notAwaited(callee.call(...structuredClone(args))));
        return toValue(fromValue(result, run.at, { limits: host.limits }), 'data') as Value;
      } catch (thrown) {
        return failIn(callee, thrown, { at: run.at, isSecret: run.isSecret() });
      }
    },
  ];
}

type Helper = Model['helpers'] extends ReadonlyMap<string, infer T> ? T : never;

/** The template knows the place of a call, and reports what this throws. */
export function pluginHelper({ call }: PluginFunction, plugin: string): Helper {
  return function (this: unknown, ...args) {
    try {
      return notAwaited(call.apply(this, args));
    } catch (thrown) {
      throw new Error(`${messageOf(thrown)} (in ${plugin})`, { cause: thrown });
    }
  };
}
