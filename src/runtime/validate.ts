// With `validateAtStartup`, the program's own validator (Zod or the like) checks the configuration
// when the program starts. `validatedBy` runs it, and turns its issues into problems that name the
// variable to mend and never quote a secret.
import {
  addProblem,
  describeKey,
  evaluatePart,
  FAILED,
  findVariable,
  isRecord,
  type Key,
  listVariables,
  type Pass,
  type Run,
  startRun,
} from './load.js';

/** What we use of https://standardschema.dev. */
export interface Validator {
  readonly '~standard': { validate(value: unknown, options?: object): unknown };
  safeParse?(value: unknown): unknown;
}

interface Verdict {
  readonly value?: unknown;
  readonly issues?: readonly { message: string; path?: readonly unknown[] }[];
  readonly hasThrown?: true;
}

/** An issue, with the variable or key that it is about. */
type Complaint = [subject: string, message: string];

/** Joi stops at the first issue, unless it is told otherwise. */
export const VALIDATE_OPTIONS = { libraryOptions: { abortEarly: false } };

export const HIDDEN_MESSAGE = "the validator's message is not shown, since it tells of a secret";

function isPlainData(value: unknown): value is { readonly [key: string]: unknown } {
  return (
    Array.isArray(value) || (isRecord(value) && Object.getPrototypeOf(value) === Object.prototype)
  );
}

/** A copy of a value, in which each part has passed through `change`, the innermost first. */
function mapData(value: unknown, change: (part: unknown) => unknown): unknown {
  if (!isPlainData(value)) {
    return change(value);
  }
  const entries = Object.entries(value).map(([key, own]) => [key, mapData(own, change)]);
  return change(Array.isArray(value) ? entries.map(([, own]) => own) : Object.fromEntries(entries));
}

function askValidator(validator: Validator, run: Run): Verdict {
  // A validator may change its input, so it gets a copy that is not frozen.
  const input = mapData(evaluatePart(run, run.plan.input), (part) =>
    part === FAILED ? undefined : part,
  );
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
    return { issues: [{ message: `the validator threw ${String(thrown)}` }], hasThrown: true };
  }
}

/** A copy of a run, in which some keys have other values. */
function changeValues(run: Run, change: (name: string, value: unknown) => unknown): Run {
  const values = Array.from(run.values, ([name, value]) => [name, change(name, value)] as const);
  return { ...run, values: new Map(values), problems: new Set() };
}

function nameVariable(run: Run, name: string): string {
  const key = run.plan.keys[name] as Key;
  return findVariable(run, key)?.name ?? listVariables(key).join(' or ');
}

/** Names the input at `path` by its variables. `undefined` if its problem is already listed. */
function describeInput(run: Run, path: string[]): string | undefined {
  const part = path.reduce<unknown>(
    (own, key) => (isPlainData(own) ? own[key] : own),
    run.plan.input,
  );
  const trace = startRun(run.plan, run.env);
  if (typeof part === 'function' && part(trace) === FAILED) {
    return undefined;
  }
  const names = Array.from(trace.values.keys());
  for (const name of names) {
    const depth = path.findIndex((_, i) =>
      `.${name}`.endsWith(`.${path.slice(0, i + 1).join('.')}`),
    );
    if (depth >= 0) {
      // The keys inside a secret are a part of it.
      const shown = run.plan.keys[name]?.secret ? path.slice(0, depth + 1) : path;
      return describeKey(nameVariable(run, name), shown.join('.'));
    }
  }
  const from = names.map((name) => nameVariable(run, name)).join(', ');
  return `${path.join('.') || 'The configuration'}${from && ` (made from ${from})`}`;
}

function listComplaints(run: Run, { issues = [] }: Verdict): Complaint[] {
  return Array.from(issues).flatMap(({ path = [], message }): Complaint[] => {
    const keys = Array.from(path, (key) => String(isRecord(key) ? key['key'] : key));
    const subject = describeInput(run, keys);
    return subject === undefined ? [] : [[subject, message]];
  });
}

/** A thrown error has no path, so it is blamed on the one key whose removal makes it go away. */
function explainVerdict(validator: Validator, run: Run, verdict: Verdict): Complaint[] {
  const message = verdict.issues?.[0]?.message ?? '';
  const [cause, other] = (verdict.hasThrown ? Array.from(run.values.keys()) : [])
    .map((name) => {
      const without = changeValues(run, (own, value) => (own === name ? undefined : value));
      return { name, without, rest: askValidator(validator, without) };
    })
    .filter(({ rest }) => !rest.hasThrown || rest.issues?.[0]?.message !== message);
  if (!cause || other) {
    return listComplaints(run, verdict);
  }
  const subject = describeKey(nameVariable(run, cause.name), cause.name);
  const rest = explainVerdict(validator, cause.without, cause.rest);
  return [[subject, message], ...rest.filter(([own]) => own !== subject)];
}

function disguiseText(text: string): string {
  return text.replace(/[^]/g, (char) => String.fromCharCode(char.charCodeAt(0) ^ 1));
}

/** A value of the same shape with every character and digit changed, in its keys too. */
export function disguise(secret: unknown): unknown {
  return mapData(secret, (part) => {
    if (typeof part === 'number' || typeof part === 'bigint') {
      return Number(String(part).replace(/\d/g, disguiseText));
    }
    if (isRecord(part)) {
      return Object.fromEntries(Object.entries(part).map(([key, own]) => [disguiseText(key), own]));
    }
    return typeof part === 'string' ? disguiseText(part) : part;
  });
}

/** Hides each message that changes when the secrets do, since it may quote one in any form. */
function hideSecretMessages(validator: Validator, run: Run, complaints: Complaint[]): Complaint[] {
  const safe = [disguise, () => undefined].flatMap((change) => {
    const other = changeValues(run, (name, value) =>
      run.plan.keys[name]?.secret ? change(value) : value,
    );
    return explainVerdict(validator, other, askValidator(validator, other)).map(String);
  });
  return complaints.map((each) => (safe.includes(String(each)) ? each : [each[0], HIDDEN_MESSAGE]));
}

/** Runs the validator on the plan's `input`, and freezes the plain data in its output. */
export function validatedBy(validator: Validator): Pass {
  return (run) => {
    const verdict = askValidator(validator, run);
    if (!verdict.issues) {
      return mapData(verdict.value, (part) =>
        isPlainData(part) ? Object.freeze(part) : part,
      ) as object;
    }
    if (verdict.issues.length === 0) {
      addProblem(run, 'The validator refuses it, and gives no reason');
    }
    const complaints = explainVerdict(validator, run, verdict);
    const hasSecrets = Object.values(run.plan.keys).some(({ secret }) => secret);
    for (const complaint of hasSecrets
      ? hideSecretMessages(validator, run, complaints)
      : complaints) {
      addProblem(run, complaint.join(': '));
    }
    return {};
  };
}
