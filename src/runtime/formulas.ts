// The formulas in a load table (see load.ts): functions that compute a value from start-up keys.
// `"http://{host}/"` in a file becomes `concat("http://", keyText("host"), "/")`.
import type { Type } from './check.js';
import {
  addProblem,
  describeKey,
  evaluatePart,
  FAILED,
  findVariable,
  type Formula,
  type Key,
  keyValue,
  type Run,
} from './load.js';

/** Places a value before the baked key `sibling`, and not at the end of its object. */
export function before(sibling: string, value: unknown): Formula {
  return Object.assign(
    (run: Run) => evaluatePart(run, value),
    typeof value === 'function' && value,
    { before: sibling },
  );
}

/** An export of one of the program's modules, which is neither called nor frozen. */
export function imported(value: unknown): Formula {
  return () => value;
}

function refuseReference(run: Run, name: string, path: string[], problem: string): symbol {
  const { env } = run.plan.keys[name] as Key;
  return addProblem(run, `${describeKey(env, [name, ...path].join('.'))} ${problem}`);
}

function readChild(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) {
    return value === FAILED ? value : undefined;
  }
  return Object.entries(value).find(([own]) => own === key)?.[1];
}

/** The part at a path inside a start-up key. */
export function keyPart(name: string, ...path: string[]): Formula {
  return (run) => {
    const whole = keyValue(name)(run);
    const value = path.reduce(readChild, whole);
    const isMissing = value === undefined && whole !== undefined;
    return isMissing ? refuseReference(run, name, path, 'is referred to, but is not set') : value;
  };
}

/** A start-up key, or a part of it, that is to stand inside a longer string. */
export function keyText(name: string, ...path: string[]): Formula {
  return (run) => {
    const value = path.reduce(readChild, keyValue(name)(run));
    if (value === undefined) {
      return refuseReference(run, name, path, 'is referred to, but is not set');
    }
    return typeof value === 'object'
      ? refuseReference(run, name, path, 'must be a string, a number or a boolean')
      : value;
  };
}

export function concat(...parts: (string | Formula)[]): Formula {
  return (run) => {
    const texts = parts.map((part) => evaluatePart(run, part));
    return texts.includes(FAILED) ? FAILED : texts.join('');
  };
}

export function urlEncoded(...parts: (string | Formula)[]): Formula {
  return (run) => {
    const text = concat(...parts)(run);
    return typeof text === 'string' ? encodeURIComponent(text) : text;
  };
}

function chooseText(parts: (string | Formula)[], nothing: unknown[]): Formula {
  return (run) => {
    const tested = evaluatePart(run, parts[0]);
    return tested === FAILED ? FAILED : concat(parts[nothing.includes(tested) ? 2 : 1] ?? '')(run);
  };
}

/** The second part if the first has a value, and else the third. */
export function ifSet(...parts: (string | Formula)[]): Formula {
  return chooseText(parts, [undefined, null]);
}

/** The second part if the first has a value that is not empty, and else the third. */
export function ifFilled(...parts: (string | Formula)[]): Formula {
  return chooseText(parts, [undefined, null, '']);
}

/** A section that exists only if one of these keys has its variable. */
export function optionalSection(names: string[], section: unknown, ifNone?: unknown): Formula {
  const make = (run: Run): unknown => {
    const isSet = names.some((name) => findVariable(run, run.plan.keys[name] as Key));
    return evaluatePart(run, isSet ? section : ifNone);
  };
  return Object.assign(make, { section });
}

/** Checks a value that is made from variables, and so could not be checked in the build. */
export function checkedAs(name: string, type: Type, formula: Formula): Formula {
  return (run) => {
    const given = formula(run);
    if (given === undefined || given === FAILED) {
      return given;
    }
    const { value, problem, at } = type.check(given, run.plan.types);
    return problem ? addProblem(run, `${name}${at ? ': a part of it' : ''} ${problem}`) : value;
  };
}
