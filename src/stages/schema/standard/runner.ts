import { error, fail, Failure, messageOf } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { after, isThenable, recovering } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { toJson } from '../../../base/tree/value.js';
import type { Type } from '../../../base/types/type.js';
import { VALIDATE_OPTIONS } from '../../../runtime/validate.js';
import { type FillOpening, Input } from './input.js';
import type { Model } from './model.js';
import { OpenValue } from './open-value.js';
import type { SchemaDefaults } from './schema-defaults.js';
import { type Trial, tryStandIns } from './stand-ins.js';
import {
  type Library,
  type Result,
  type StandardSchema,
  withoutSecrets,
} from './standard-schema.js';

/** A team's validator, with all that we know of it. */
export interface LoadedValidator {
  readonly host: Host;
  readonly schema: StandardSchema;
  /** Its module's absolute path, and the name of its export. */
  readonly file: string;
  readonly name: string;
  /** Its module as a whole, where its defaults stand. */
  readonly module: Place;
  readonly defaults: SchemaDefaults;
  readonly library: Library;
  /** The model of its input type. */
  readonly input: Model;
  /** It may take TypeScript to work out, so it is asked for only when needed. */
  readonly outputType: () => Type;
  /** Whether a key that it does not declare is no error, as `unknownKeys: infer` asks. */
  readonly keepsUnknown: boolean;
  /** The place of `validateAtStartup: true`, if the target has it. */
  readonly atStartup: Place | undefined;
}

/** Whether a step looked at an open value without asking its schema, as a tagged union does. */
export function isStuck({ input, result }: Trial): boolean {
  return !!result.issues && input.openings.some(({ uses }) => !uses.has('passed'));
}

/** Calls a validator on trees. A call that gives a promise makes the pipeline wait. */
export class Runner {
  readonly #validator: LoadedValidator;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
  }

  /** Runs a validator that `load` will not run, so that its output holds each start-up key. */
  tryOpen(root: Node): Trial {
    const { host, file, name, module } = this.#validator;
    const key = (): string => {
      const { value } = this.#makeInput(root, ({ node }, fallback) => [node.start, fallback]);
      return `${file}#${name} ${toJson(value)}`;
    };
    const job = { kind: 'pureCall', key, what: 'the validator', at: module } as const;
    return host.wait(job, () => this.#startOpenTrial(root));
  }

  /** Runs the validator once. What it throws becomes an issue about the whole input. */
  tryOnce(root: Node, fill: FillOpening): Trial {
    const { host, schema, file, name, module, atStartup } = this.#validator;
    const input = this.#makeInput(root, fill);
    const asIssue = (thrown: unknown): Result => ({
      issues: [{ message: `the validator threw: ${messageOf(thrown)}` }],
    });
    const validate = (): Result | Promise<Result> => {
      const result = schema['~standard'].validate(input.value, VALIDATE_OPTIONS);
      // Zod also gives a promise for a validator that throws, so only a kept one shows it to be asynchronous.
      return isThenable(result) ? result.then((kept) => ({ ...kept, isAsync: true })) : result;
    };
    const key = (): string => `${file}#${name} once ${toJson(input.value)}`;
    const job = { kind: 'pureCall', key, what: 'the validator', at: module } as const;
    const result = host.wait(job, () => recovering(validate, asIssue));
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
    const withStandIns = (): Trial | Promise<Trial> =>
      tryStandIns(
        (fill) => this.#validate(root, fill),
        ({ path }) => model.typeAt(path),
      );
    if (!(root.flags & (Flag.AwaitsStartup | Flag.Deferred))) {
      return this.#validate(root, () => undefined);
    }
    if (!library.allowOpenValues) {
      return withStandIns();
    }
    library.allowOpenValues();
    const trial = this.#validate(root, (opening, fallback) => new OpenValue(opening, fallback));
    return after(trial, (done) => (isStuck(done) ? withStandIns() : done));
  }

  #validate(root: Node, fill: FillOpening): Trial | Promise<Trial> {
    const { schema, module } = this.#validator;
    const input = this.#makeInput(root, fill);
    const recover = (thrown: unknown): Trial => {
      if (input.openings.some(({ uses }) => uses.has('computed'))) {
        return { input, result: { issues: [] } };
      }
      const message = `the validator threw: ${withoutSecrets(messageOf(thrown), root)}`;
      const cause = root.flags & Flag.Secret ? undefined : thrown;
      throw new Failure([{ ...error('bad-schema', message, module), cause }]);
    };
    const validate = (): Result | Promise<Result> =>
      schema['~standard'].validate(input.value, VALIDATE_OPTIONS);
    return recovering(() => after(validate(), (result) => ({ input, result })), recover);
  }
}
