// `load` throws for a missing variable before any override could apply. So an override of such a
// key is handed to it as that variable, and what is made from the key has it too.
import { ambientVariables } from '../../runtime/load.js';
import { isPlain, type Values } from './overlay.js';

export type Load = (env?: object) => Values;

/** A line of `load`'s error starts with the key's variables, and then its path if that is another name. */
const PROBLEM = /^ {2}(\w+)(?: or \w+)*(?: \((.+?)\))?[ :]/gm;

/** The override of a key, which `load` names from above the target's `base`. */
function findOverride(overrides: Values, name: string): unknown {
  const path = name.split('.');
  const follow = (keys: readonly string[]): unknown =>
    keys.reduce<unknown>((part, key) => (isPlain(part) ? part[key] : undefined), overrides);
  return path.map((_, i) => follow(path.slice(i))).find((value) => value !== undefined);
}

/** The variables that an error asks for, as far as the overrides give their keys. */
function listSupplied(message: string, overrides: Values): [string, string][] {
  return [...message.matchAll(PROBLEM)].flatMap(([, variable = '', name = variable]) => {
    const value = findOverride(overrides, name);
    const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
    return value === undefined ? [] : [[variable, text]];
  });
}

/** Calls `load`, and once more if the overrides can supply variables that it complains of. */
export function loadSupplying(load: Load, overrides: Values, env?: object): Values {
  try {
    return load(env);
  } catch (thrown) {
    const supplied = listSupplied(String(thrown), overrides);
    if (supplied.length === 0) {
      throw thrown;
    }
    return load({ ...(env ?? ambientVariables()), ...Object.fromEntries(supplied) });
  }
}
