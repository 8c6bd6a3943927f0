// The readers in a load table (see load.ts). A reader parses a variable where the key's type alone
// would not do: to merge JSON into a default, or to follow node-config's `__format`.
import { parseJsonText } from './convert-text.js';
import { evaluatePart, FAILED, freezeEntries, isRecord, type Reader, type Run } from './load.js';
import { parseLooseJson, parseSimpleFormat } from './variable-formats.js';

/**
 * Objects merge at every depth, and anything else replaces. What is replaced is not worked out, so
 * its variables are not needed.
 */
export function mergeOver(run: Run, lower: unknown, upper: unknown): unknown {
  const below = isRecord(upper) && typeof lower === 'function' ? evaluatePart(run, lower) : lower;
  if (!isRecord(below) || !isRecord(upper)) {
    return evaluatePart(run, upper);
  }
  const [own, given] = [new Map(Object.entries(below)), new Map(Object.entries(upper))];
  const keys = new Set([...Object.keys(below), ...Object.keys(upper)]);
  return freezeEntries(
    Array.from(keys, (key) => [
      key,
      given.has(key)
        ? mergeOver(run, own.get(key), given.get(key))
        : evaluatePart(run, own.get(key)),
    ]),
  );
}

function holdsFailure(value: unknown): boolean {
  return (
    value === FAILED ||
    (typeof value === 'object' && value !== null && Object.values(value).some(holdsFailure))
  );
}

/** A JSON object is merged into the key's fallback, and does not replace it. */
export function mergingJson(): Reader {
  return {
    read(run, { type, fallback }, text) {
      const json = parseJsonText(text, '{');
      if (json === undefined) {
        return type.read(text, run.plan.types);
      }
      const whole = mergeOver(run, fallback, json);
      return holdsFailure(whole) ? { value: FAILED } : type.check(whole, run.plan.types);
    },
  };
}

/** As node-config reads a variable with this `__format`. */
export function byFormat(format: 'number' | 'boolean'): Reader {
  return {
    read(_run, _key, text) {
      const value = parseSimpleFormat(text, format);
      return value === undefined ? { problem: 'must be a number' } : { value };
    },
  };
}

/** As node-config reads `json` and `yaml`: `null` sets nothing, and an object is merged. */
export function byJsonFormat(format: 'json' | 'yaml'): Reader {
  const noun = format === 'json' ? 'JSON' : 'JSON, or YAML on one line in brackets or braces';
  return {
    isUnset: (text) => text.trim() === 'null',
    read(run, { fallback }, text) {
      const value = parseLooseJson(text, format);
      if (value === undefined) {
        return { problem: `must be ${noun}` };
      }
      const whole = mergeOver(run, fallback, value);
      return { value: holdsFailure(whole) ? FAILED : whole };
    },
  };
}
