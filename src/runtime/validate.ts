// With `validateAtStartup`, the program's own validator has the last word. `load` only converts
// each variable to the kind that the validator takes.
import type { Type } from './check.js';
import {
  parseBigInt,
  parseBoolean,
  parseInteger,
  parseJsonText,
  parseNumber,
} from './convert-text.js';
import {
  addProblem,
  describeKey,
  evaluatePart,
  findVariable,
  isRecord,
  type Key,
  listVariables,
  type Pass,
  type Run,
  startRun,
} from './load.js';

/** Text that cannot be converted stays text, for the validator to judge. */
function convertBy(parse: (text: string) => unknown): Type {
  return { read: (text) => ({ value: parse(text) ?? text }), check: (value) => ({ value }) };
}

export function asText(): Type {
  return convertBy(String);
}

export function asInteger(): Type {
  return convertBy(parseInteger);
}

export function asNumber(): Type {
  return convertBy(parseNumber);
}

export function asBigInt(): Type {
  return convertBy(parseBigInt);
}

export function asBoolean(): Type {
  return convertBy(parseBoolean);
}

export function asParsedJson(opening: '[' | '{'): Type {
  return convertBy((text) => parseJsonText(text, opening));
}

/** For a type that can read one text in several ways, and so must choose. */
export function orText(type: Type): Type {
  const read = (text: string) => {
    const { value, problem } = type.read(text);
    return { value: problem ? text : value };
  };
  return { ...asText(), read };
}

/** What we use of https://standardschema.dev. */
export interface Validator {
  readonly '~standard': { validate(value: unknown, options?: object): unknown };
  safeParse?(value: unknown): unknown;
}

interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly { message: string; path?: readonly unknown[] }[];
}

/** Joi stops at the first issue, unless it is told otherwise. */
export const VALIDATE_OPTIONS = { libraryOptions: { abortEarly: false } };

export const HIDDEN_MESSAGE = "the validator's message is not shown, since it tells of a secret";

function isPlainData(value: unknown): value is object {
  return (
    Array.isArray(value) || (isRecord(value) && Object.getPrototypeOf(value) === Object.prototype)
  );
}

/** A copy of the arrays and plain objects in a value, each passed through `finish`. */
function copyData(value: unknown, finish: (copy: unknown) => unknown): unknown {
  if (!isPlainData(value)) {
    return value;
  }
  const entries = Object.entries(value).map(([key, own]) => [key, copyData(own, finish)]);
  return finish(Array.isArray(value) ? entries.map(([, own]) => own) : Object.fromEntries(entries));
}

function askValidator(validator: Validator, run: Run): Verdict {
  // A validator may change its input, so that is not frozen.
  const input = copyData(evaluatePart(run, run.plan.input), (copy) => copy);
  try {
    const verdict = validator['~standard'].validate(input, VALIDATE_OPTIONS);
    if (!(verdict instanceof Promise)) {
      return verdict as Verdict;
    }
    verdict.catch(() => undefined);
    // Zod also gives a promise when a transform throws. This throws the same at once.
    validator.safeParse?.(input);
    return { issues: [{ message: 'the validator is asynchronous' }] };
  } catch (thrown) {
    return { issues: [{ message: `the validator threw: ${String(thrown)}` }] };
  }
}

/** Names the value at a path of the input, by its own variable or by those that it is made from. */
function describeInput(run: Run, path: string[]): string {
  const formula = path.reduce<unknown>(
    (part, key) => (isPlainData(part) ? (part as { [key: string]: unknown })[key] : part),
    run.plan.input,
  );
  const trace = startRun(run.plan, run.env);
  if (typeof formula === 'function') {
    formula(trace);
  }
  const keys = Array.from(trace.values.keys(), (name) => {
    const key = run.plan.keys[name] as Key;
    const depth = path.findIndex((_, i) =>
      `.${name}`.endsWith(`.${path.slice(0, i + 1).join('.')}`),
    );
    return {
      key,
      depth,
      variable: findVariable(run, key)?.name ?? listVariables(key).join(' or '),
    };
  });
  const own = keys.find(({ depth }) => depth >= 0);
  if (own) {
    // The keys inside a secret are a part of it.
    const shown = own.key.secret ? path.slice(0, own.depth + 1) : path;
    return describeKey(own.variable, shown.join('.'));
  }
  const from = keys.map(({ variable }) => variable).join(', ');
  return `${path.join('.') || 'The configuration'}${from && ` (made from ${from})`}`;
}

/** A value of the same shape, in which every character is another. */
export function disguise(value: unknown): unknown {
  if (isPlainData(value)) {
    const entries = Object.entries(value).map(([key, own]) => [key, disguise(own)]);
    return Array.isArray(value) ? entries.map(([, own]) => own) : Object.fromEntries(entries);
  }
  if (typeof value === 'string') {
    return value.replace(/[^]/g, (char) => String.fromCharCode(char.charCodeAt(0) ^ 1));
  }
  const isNumeric = typeof value === 'number' || typeof value === 'bigint';
  return isNumeric ? Number(String(value).replace(/\d/g, (digit) => String(+digit ^ 1))) : value;
}

/** The validator's issues, with each secret's value changed first. */
function listIssuesWith(validator: Validator, run: Run, change: (secret: unknown) => unknown) {
  const other = startRun(run.plan, run.env);
  for (const [name, value] of Array.from(run.values)) {
    if (run.plan.keys[name]?.secret) {
      other.values.set(name, change(value));
    }
  }
  return listIssues(run, askValidator(validator, other));
}

function listIssues(run: Run, { issues = [] }: Verdict): [subject: string, message: string][] {
  return Array.from(issues, ({ path = [], message }) => {
    const keys = Array.from(path, (key) => String(isRecord(key) ? key['key'] : key));
    return [describeInput(run, keys), message];
  });
}

/** Gives the validator the plan's `input`, and freezes its output. */
export function validatedBy(validator: Validator): Pass {
  return (run) => {
    const verdict = askValidator(validator, run);
    if (!verdict.issues) {
      return copyData(verdict.value, Object.freeze) as object;
    }
    // A message may quote a secret in any spelling. It cannot if it is the same with another secret, or with none.
    const safe = [disguise, () => undefined].flatMap((change) =>
      listIssuesWith(validator, run, change),
    );
    for (const [subject, message] of listIssues(run, verdict)) {
      const isSafe = safe.some((other) => other[0] === subject && other[1] === message);
      addProblem(run, `${subject}: ${isSafe ? message : HIDDEN_MESSAGE}`);
    }
    if (run.problems.size === 0) {
      addProblem(run, 'The validator refuses it, and gives no reason');
    }
    return {};
  };
}
