// Without `validateAtStartup`, the validator runs only now. Its output is baked whole, and `load` puts each variable
// where the validator put the start-up key.
import { attempt, error, ignore, type Problem } from '../../../base/diagnostics/problem.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, startsWith } from '../../../base/tree/path.js';
import { mapChildren, nodeAt } from '../../../base/tree/walk.js';
import { childType, optionsOf, propertyAt, type Type } from '../../../base/types/type.js';
import { type Finding, findingsOf } from './issues.js';
import { Output } from './output.js';
import { type LoadedValidator, Runner } from './runner.js';
import { isUnsetSection, makeConditional, settleWithoutVariables } from './schema-defaults.js';
import type { Trial } from './stand-ins.js';
import {
  computedFrom,
  noValueFits,
  refuseOtherResult,
  refuseTransformedReferences,
  warnOfRules,
} from './startup-rules.js';

/** What a validator makes of a tree. It has no `output` if anything is wrong. */
export interface Outcome {
  readonly output?: Node | undefined;
  /** The validator's own issues. */
  readonly findings?: readonly Finding[];
  readonly problems?: readonly Problem[];
}

const listKinds = (type: Type | undefined): string =>
  [...new Set((type ? optionsOf(type) : []).map(({ kind }) => kind))].sort().join();

export class FixedOutput {
  readonly #validator: LoadedValidator;
  readonly #runner: Runner;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
    this.#runner = new Runner(validator);
  }

  /** For a run that has read the variables: a key that has none is left to the validator's default. */
  runLive(root: Node): Outcome {
    const output = root.flags & Flag.AwaitsStartup ? this.#tryWithoutVariables(root) : undefined;
    return output ? { output } : this.runForBuild(root);
  }

  runForBuild(root: Node): Outcome {
    const { input: model } = this.#validator;
    const trial = this.#runner.tryOpen(root);
    const refusal = this.#findRefusal(trial, root);
    if (refusal) {
      return refusal;
    }
    const { openings } = trial.input;
    const open = this.#makeTree(root, trial);
    // Only a transform or a section around a start-up key can make another key depend on it.
    const mayDiffer = openings.some(({ uses, path }) => uses.has('carried') || path.length > 1);
    const wanted = mayDiffer ? this.#tryWithoutVariables(root) : undefined;
    const output = this.#makeSectionsConditional(open, { root, wanted }, []);
    const problems = [
      ...(wanted ? refuseOtherResult(output, wanted) : []),
      ...refuseTransformedReferences(output, (path, fallback) => this.#mayChange(path, fallback)),
    ];
    if (problems.length > 0) {
      return { problems };
    }
    for (const opening of openings) {
      warnOfRules(opening, model, (problem) => problems.push(problem));
    }
    return { output, problems };
  }

  #findRefusal({ input, result, refused = [] }: Trial, root: Node): Outcome | undefined {
    const { input: model } = this.#validator;
    const computed = input.openings.flatMap((opening) => computedFrom(opening, model) ?? []);
    if (computed.length > 0) {
      return { problems: computed };
    }
    if (!result.issues) {
      return undefined;
    }
    // A value that failed is already reported.
    const failed = input.openings.filter(({ node }) => node.kind !== 'startup');
    const findings = result.issues
      .flatMap((issue) => findingsOf(issue))
      .filter(({ path }) => !failed.some((opening) => startsWith(path, opening.path)));
    const problems = refused.filter((opening) => !failed.includes(opening)).map(noValueFits);
    if (findings.length + problems.length + failed.length === 0) {
      problems.push(
        error('bad-value', 'the validator refuses the configuration with no reason', root),
      );
    }
    return { findings, problems };
  }

  /** The validator's own result while no variable is set; nothing if it then has none. */
  #tryWithoutVariables(root: Node): Node | undefined {
    return attempt(ignore, () => {
      const trial = this.#runner.tryOpen(settleWithoutVariables(root, this.#validator.defaults));
      return this.#findRefusal(trial, root) ? undefined : this.#makeTree(root, trial);
    });
  }

  #makeTree(root: Node, { input, result }: Trial): Node {
    const { input: model, module, keepsUnknown, host: { limits } } = this.#validator;
    const findTransformed = this.#findTransformed;
    const output = new Output(root, { input, model, module, limits, keepsUnknown, findTransformed });
    return output.treeOf(result.value);
  }

  /** An optional section that the validator leaves out exists only through its variables. */
  #makeSectionsConditional(
    node: Node,
    trees: { root: Node; wanted: Node | undefined },
    path: KeyPath,
  ): Node {
    if (node.kind !== 'mapping' || !(node.flags & Flag.AwaitsStartup)) {
      return node;
    }
    const inner = mapChildren(node, (child, key) =>
      this.#makeSectionsConditional(child, trees, [...path, key]),
    );
    const given = nodeAt(trees.root, path);
    const isLeftOut = trees.wanted
      ? !nodeAt(trees.wanted, path)
      : !propertyAt(this.#validator.defaults.type, path)?.default;
    return isLeftOut && given && isUnsetSection(given, path, this.#validator.defaults)
      ? makeConditional(inner, path)
      : inner;
  }

  /** Whether a key's result may not be what a reference sees. Of some libraries we know no transforms. */
  #mayChange(path: KeyPath, fallback: Node | undefined): boolean {
    const { library, input: model } = this.#validator;
    return library.describesTransforms ? model.holds('transform', model.typeAt(path)) : !!fallback;
  }

  readonly #findTransformed = (path: KeyPath): { type: Type | undefined } | undefined => {
    const { library, input: model, outputType } = this.#validator;
    const given = model.typeAt(path);
    const isKnown = model.holds('transform', given);
    if (!isKnown && library.describesTransforms) {
      return undefined;
    }
    const result = path.reduce<Type | undefined>(childType, outputType());
    const type = result?.kind === 'any' ? undefined : result;
    return isKnown || (type && listKinds(type) !== listKinds(given)) ? { type } : undefined;
  };
}
