import {
  error,
  fail,
  Failure,
  messageOf,
  type Problem,
  type Report,
} from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { after, recovering } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { describe } from '../../../base/tree/describe.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, startsWith } from '../../../base/tree/path.js';
import { toJson } from '../../../base/tree/value.js';
import { childType, type Type } from '../../../base/types/type.js';
import { Checker } from '../checker.js';
import { type FillOpening, Input } from './input.js';
import { findingsOf, problemOf } from './issues.js';
import type { Model } from './model.js';
import { OpenValue } from './open-value.js';
import { Output } from './output.js';
import { type Trial, tryStandIns } from './stand-ins.js';
import { type Library, type StandardSchema, withoutSecrets } from './standard-schema.js';
import { computedFrom, noValueFits, warnOfRules } from './startup-rules.js';

interface Parts {
  readonly host: Host;
  readonly schema: StandardSchema;
  /** Its file and export, as in `/app/schema.ts#schema`. */
  readonly name: string;
  /** Its module as a whole, where its defaults stand. */
  readonly module: Place;
  readonly library: Library;
  readonly input: Model;
  /** It may take TypeScript to work out, so it is asked for only when needed. */
  readonly outputType: () => Type;
}

/** A team's own validator at work. Our model of it types text and finds misspelt keys; all else is the validator's. */
export class StandardValidator {
  readonly #parts: Parts;
  readonly #checker = new Checker(false);
  #outputType: Type | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get outputType(): Type {
    return (this.#outputType ??= this.#parts.outputType());
  }

  /** The validator's output for a resolved tree. If that has problems, they are reported and it is given back. */
  run(root: Node, unknownKeys: 'error' | 'infer', report: Report): Node {
    const { input: model, module } = this.#parts;
    const unknown = this.#unknownKeys(root, unknownKeys, report);
    const trial = this.#awaited(root);
    const problems = this.#problemsOf(trial, root, unknown);
    problems.forEach(report);
    if (problems.length > 0 || trial.result.issues || unknown.length > 0) {
      return root;
    }
    for (const opening of trial.input.openings) {
      warnOfRules(opening, model, report);
    }
    const output = new Output(root, {
      input: trial.input,
      limits: this.#parts.host.limits,
      model,
      module,
      keepsUnknown: unknownKeys === 'infer',
      outputTypeAt: (path) => known(path.reduce(childType, this.outputType)),
    });
    const tree = output.treeOf(trial.result.value);
    if (tree.kind !== 'mapping') {
      fail('bad-schema', `the validator must give an object, but gives ${describe(tree)}`, module);
    }
    return tree;
  }

  /** Reports the keys that the validator would drop in silence, and those that are deprecated. Gives the former. */
  #unknownKeys(root: Node, unknownKeys: 'error' | 'infer', report: Report): KeyPath[] {
    const { input: model } = this.#parts;
    const errors: Problem[] = [];
    const paths = this.#checker.check(root, model.type, [], (problem) =>
      problem.severity === 'error' ? errors.push(problem) : report(problem),
    );
    const isPreprocessed = (path: KeyPath): boolean =>
      path.some((_, i) => model.has('preprocess', model.typeAt(path.slice(0, i))));
    return paths.filter((path, i) => {
      const problem = errors[i];
      if (problem?.code !== 'unknown-key' || unknownKeys === 'infer' || isPreprocessed(path)) {
        return false;
      }
      report(problem);
      return true;
    });
  }

  #problemsOf({ input, result, refused = [] }: Trial, root: Node, unknown: KeyPath[]): Problem[] {
    const { input: model } = this.#parts;
    const computed = input.openings.flatMap((opening) => computedFrom(opening, model) ?? []);
    if (computed.length > 0) {
      return computed;
    }
    // A value that failed is already reported.
    const failed = input.openings.filter(({ node }) => node.kind !== 'startup');
    const told = [...unknown, ...failed.map(({ path }) => path)];
    const findings = (result.issues ?? [])
      .flatMap((issue) => findingsOf(issue))
      .filter(({ path }) => !told.some((other) => startsWith(path, other)));
    const problems = [
      ...findings.map((finding) => problemOf(finding, root, model.type)),
      ...refused.filter((opening) => !failed.includes(opening)).map(noValueFits),
    ];
    if (result.issues && problems.length + told.length === 0) {
      return [error('bad-value', 'the validator refuses the configuration with no reason', root)];
    }
    return problems;
  }

  #awaited(root: Node): Trial {
    const { host, name, module } = this.#parts;
    const key = (): string => {
      const { value } = this.#inputOf(root, ({ node }, fallback) => [node.start, fallback]);
      return `${name} ${toJson(value)}`;
    };
    return host.rerunWhenReady({ key, what: 'the validator', at: module }, () => this.#try(root));
  }

  #inputOf(root: Node, fill: FillOpening): Input {
    const { input: model, module } = this.#parts;
    return new Input(root, model.type, module.source, fill);
  }

  #try(root: Node): Trial | Promise<Trial> {
    const { library, input: model } = this.#parts;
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
    // Some steps look at a key without asking its schema, as a discriminated union does with its tag.
    const isStuck = ({ input, result }: Trial): boolean =>
      !!result.issues && input.openings.some(({ uses }) => !uses.has('passed'));
    return after(trial, (done) => (isStuck(done) ? withStandIns() : done));
  }

  #validate(root: Node, fill: FillOpening): Trial | Promise<Trial> {
    const { schema, module } = this.#parts;
    const input = this.#inputOf(root, fill);
    const recover = (thrown: unknown): Trial => {
      if (input.openings.some(({ uses }) => uses.has('computed'))) {
        return { input, result: { issues: [] } };
      }
      const message = `the validator threw: ${withoutSecrets(messageOf(thrown), root)}`;
      const cause = root.flags & Flag.Secret ? undefined : thrown;
      throw new Failure([{ ...error('bad-schema', message, module), cause }]);
    };
    return recovering(
      () => after(schema['~standard'].validate(input.value), (result) => ({ input, result })),
      recover,
    );
  }
}

function known(type: Type | undefined): Type | undefined {
  return type?.kind === 'any' ? undefined : type;
}
