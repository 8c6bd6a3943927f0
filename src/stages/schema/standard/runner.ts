// Calls the user's validator on a tree that may have unknown values (start-up keys in a build).
// Where we can guard the library's steps, each is passed as an `OpenValue`. Otherwise it gets a
// sample value.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts, and its fallback is the value from the files. An `OpenValue` is a placeholder for
// it, and a guard is our wrapper around a step of Zod or Valibot that lets the placeholder through.
//
// An `Opening` is such a key's position in the input, and a `FillOpening` chooses what goes there.
// Its `uses` say that a guard let it through (`passed`), or that a transform made something of it
// (`computed`). It `mayBeAbsent` if the key can be left unset.

import { error, fail, Failure, getErrorMessage } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { chainResult, isThenable, catchFailure } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { showPath, hasPathPrefix } from '../../../base/tree/path.js';
import { getOptionalSection } from '../../../base/tree/startup-value.js';
import { toJson } from '../../../base/tree/value.js';
import { listUnionMembers, type Type } from '../../../base/types/type.js';
import { VALIDATE_OPTIONS } from '../../../runtime/validate.js';
import { type FillOpening, Input } from './input.js';
import type { Model } from './model.js';
import { isPlainObject, type Opening, OpenValue } from './open-value.js';
import type { SchemaDefaults } from './schema-defaults.js';
import {
  type Issue,
  type Library,
  toIssuePath,
  type Result,
  type StandardSchemaObject,
  withoutSecrets,
} from './standard-schema.js';

/** The user's validator, with all that we know of it. */
export interface LoadedValidator {
  readonly host: Host;
  readonly schema: StandardSchemaObject;
  /** Its module's absolute path, and the name of its export. */
  readonly file: string;
  readonly name: string;
  /** The whole module, which serves as the place of the validator's defaults. */
  readonly module: Place;
  readonly defaults: SchemaDefaults;
  readonly library: Library;
  /** The model of its input type. */
  readonly input: Model;
  /** Returns the output type. It is lazy because it may need TypeScript, which is slow. */
  readonly outputType: () => Type;
  /** Whether a key that it does not declare is no error, as `unknownKeys: infer` asks. */
  readonly keepsUnknown: boolean;
  /** The place of `validateAtStartup: true`, if the target has it. */
  readonly atStartup: Place | undefined;
}

/**
 * Whether a run failed because a step read an open value directly, past the guards, as a
 * discriminated union does.
 */
export function isStuck({ input, result }: Trial): boolean {
  return !!result.issues && input.openings.some(({ uses }) => !uses.has('passed'));
}

/** Calls a validator on trees. A call that gives a promise makes the pipeline wait. */
export class Runner {
  readonly #validator: LoadedValidator;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
  }

  /**
   * Runs a validator that `load` will not run. Its output has an `OpenValue` for each start-up key.
   */
  tryOpen(root: Node): Trial {
    const { host, file, name, module } = this.#validator;
    const key = (): string => {
      const { value } = this.#makeInput(root, ({ node }, fallback) => [node.start, fallback]);
      return `${file}#${name} ${toJson(value)}`;
    };
    const job = { kind: 'pureCall', key, what: 'the validator', at: module } as const;
    // If the validator returns a promise, `wait` throws, and the whole pipeline runs again once it
    // settles. `key` then finds the stored result.
    return host.wait(job, () => this.#startOpenTrial(root));
  }

  /** Runs the validator once. What it throws becomes an issue about the whole input. */
  tryOnce(root: Node, fill: FillOpening): Trial {
    const { host, file, name, module, atStartup } = this.#validator;
    const input = this.#makeInput(root, fill);
    const asIssue = (thrown: unknown): Result => ({
      issues: [{ message: `the validator threw: ${getErrorMessage(thrown)}` }],
    });
    const validate = (): Result | Promise<Result> => {
      const result = this.#callValidator(input);
      // A library may also return a promise when a validator throws, so only a fulfilled promise
      // proves that it is asynchronous.
      return isThenable(result) ? result.then((kept) => ({ ...kept, isAsync: true })) : result;
    };
    const key = (): string => `${file}#${name} once ${toJson(input.value)}`;
    const job = { kind: 'pureCall', key, what: 'the validator', at: module } as const;
    const result = host.wait(job, () => catchFailure(validate, asIssue));
    if (result.isAsync && atStartup) {
      const message =
        '`validateAtStartup` cannot run an asynchronous validator, since `load` does not wait';
      const hint = 'move its asynchronous rules into your program, after `load`';
      fail('bad-option', message, [atStartup, module], hint);
    }
    return { input, result };
  }

  #makeInput(root: Node, fill: FillOpening): Input {
    const { input: model, module, atStartup } = this.#validator;
    const isValidatedAgain = atStartup !== undefined;
    return new Input(root, model.type, { defaults: module.source, fill, isValidatedAgain });
  }

  #startOpenTrial(root: Node): Trial | Promise<Trial> {
    const { library, input: model } = this.#validator;
    const withSamples = (): Trial | Promise<Trial> =>
      trySampleValues(
        (fill) => this.#validate(root, fill),
        ({ path }) => model.typeAt(path),
      );
    if (!(root.flags & (Flag.AwaitsStartup | Flag.Deferred))) {
      return this.#validate(root, () => undefined);
    }
    if (!library.allowOpenValues) {
      return withSamples();
    }
    library.allowOpenValues();
    const trial = this.#validate(root, (opening, fallback) => new OpenValue(opening, fallback));
    return chainResult(trial, (done) => (isStuck(done) ? withSamples() : done));
  }

  #validate(root: Node, fill: FillOpening): Trial | Promise<Trial> {
    const { module } = this.#validator;
    const input = this.#makeInput(root, fill);
    const recover = (thrown: unknown): Trial => {
      // A transform choked on a placeholder. The caller reports that, so the exception is dropped.
      if (input.openings.some(({ uses }) => uses.has('computed'))) {
        return { input, result: { issues: [] } };
      }
      const message = `the validator threw: ${withoutSecrets(getErrorMessage(thrown), root)}`;
      const cause = root.flags & Flag.Secret ? undefined : thrown;
      throw new Failure([{ ...error('bad-schema', message, module), cause }]);
    };
    const finish = (result: Result): Trial => ({ input, result });
    return catchFailure(() => chainResult(this.#callValidator(input), finish), recover);
  }

  #callValidator({ value }: Input): Result | Promise<Result> {
    const { schema, library } = this.#validator;
    return library.validate?.(value) ?? schema['~standard'].validate(value, VALIDATE_OPTIONS);
  }
}

// The rest of this file serves validators that do not let an `OpenValue` through. Each start-up key
// gets its fallback or a sample value, and is put back into the output afterwards.

/** One run of a validator. */
export interface Trial {
  readonly input: Input;
  readonly result: Result;
  /** The start-up keys for which the validator rejected every sample value. */
  readonly refused?: readonly Opening[];
}

/** A word in the sample strings, by which we see that one has leaked into the output. */
const MARK = 'standin';

const SAMPLE_VALUES = [
  MARK.repeat(5),
  MARK,
  `https://${MARK}.example`,
  `postgres://${MARK}.example/db`,
  `${MARK}@example.com`,
  '00000000-0000-4000-8000-000000000000',
  MARK.repeat(10).slice(0, 64),
  MARK.repeat(5).slice(0, 32),
  '1',
  1,
  8080,
  true,
  [],
  {},
];

function listSampleValues(type: Type | undefined): unknown[] {
  return [
    ...(type ? listUnionMembers(type) : []).flatMap((option) => option.enum ?? []),
    ...SAMPLE_VALUES,
  ];
}

/**
 * Puts a start-up key back at its path in the output. `hasFallback` is false if the output has a
 * sample value there.
 */
function reopen(output: unknown, opening: Opening, hasFallback: boolean): unknown {
  const visit = (value: unknown, depth: number): unknown => {
    const key = opening.path[depth];
    if (key === undefined) {
      return new OpenValue(opening, hasFallback ? value : undefined);
    }
    if (Array.isArray(value)) {
      return value.map((item, i) => (String(i) === key ? visit(item, depth + 1) : item));
    }
    if (isPlainObject(value) && (Object.hasOwn(value, key) || opening.mayBeAbsent)) {
      return { ...value, [key]: visit(value[key], depth + 1) };
    }
    // The path is gone, so a transform moved the value. That is fine only if it is inside another
    // start-up key.
    if (!(value instanceof OpenValue)) {
      opening.uses.add('computed');
    }
    return value;
  };
  return visit(output, 0);
}

/**
 * Replaces each start-up key in an output with an `OpenValue`. If a sample still shows after that,
 * a transform has copied it, so the sampled keys count as `computed`.
 */
function withKeysOpen({ input, result }: Trial, madeUp: readonly Opening[]): Trial {
  const value = input.openings.reduceRight(
    (output, opening) => reopen(output, opening, !madeUp.includes(opening)),
    result.value,
  );
  if (toJson(value).includes(MARK)) {
    madeUp.forEach(({ uses }) => uses.add('computed'));
  }
  return { input, result: { value } };
}

/**
 * Reruns the validator with other sample values until it accepts them all, or none are left to try.
 * A key that must be a URL gets two plain words, and then `https://standin.example`. `tries` has
 * the index of each key's current sample.
 */
export function trySampleValues(
  run: (fill: FillOpening) => Trial | Promise<Trial>,
  typeOf: (opening: Opening) => Type | undefined,
  tries = new Map<string, number>(),
): Trial | Promise<Trial> {
  const madeUp: Opening[] = [];
  const triesOf = ({ path }: Opening): number => tries.get(showPath(path)) ?? 0;
  const fill: FillOpening = (opening, fallback) => {
    // Never pass a secret's fallback: whatever a transform made of it would be written
    // to the output. An optional object is exempt, since only keys inside it are secret.
    const isSecret = opening.node.flags & Flag.Secret && !getOptionalSection(opening.node);
    if (fallback !== undefined && !isSecret) {
      return fallback;
    }
    if (opening.mayBeAbsent) {
      return undefined;
    }
    madeUp.push(opening);
    return listSampleValues(typeOf(opening))[triesOf(opening)];
  };
  return chainResult(run(fill), (trial) => {
    const { issues } = trial.result;
    if (!issues) {
      return withKeysOpen(trial, madeUp);
    }
    const isAbout = (issue: Issue, { path }: Opening): boolean =>
      hasPathPrefix(toIssuePath(issue), path);
    const refused = madeUp.filter((opening) => issues.some((issue) => isAbout(issue, opening)));
    const hasMore = (opening: Opening): boolean =>
      triesOf(opening) + 1 < listSampleValues(typeOf(opening)).length;
    if (refused.length > 0 && refused.every(hasMore)) {
      refused.forEach((opening) => tries.set(showPath(opening.path), triesOf(opening) + 1));
      return trySampleValues(run, typeOf, tries);
    }
    const others = issues.filter((issue) => !refused.some((opening) => isAbout(issue, opening)));
    const hopeless = refused.filter((opening) => !hasMore(opening));
    return { input: trial.input, result: { issues: others }, refused: hopeless };
  });
}
