// Runs the user's validator (Zod, Valibot, …) for a target without `validateAtStartup`. It runs
// only in the build: its whole output is baked, and `load` later puts each variable's value where
// the start-up key ended up in that output.
//
// To bake is to write as a constant into the generated code. A start-up key is one that the
// generated `load` reads from an environment variable when the program starts. The validator is
// given a placeholder for each, and an `Opening` records what it did with that. A section is a
// nested object.
//
// A `Trial` is one run of the validator. A `Model` is its input type, with traits that mark where
// it runs code (`rule`, `transform`): `has` asks about one type, and `holds` about all inside it
// too.

import {
  asAdvice,
  tryStep,
  error,
  ignore,
  type Problem,
  type Report,
  warning,
} from '../../../base/diagnostics/problem.js';
import { describePath } from '../../../base/tree/describe.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath, hasPathPrefix } from '../../../base/tree/path.js';
import {
  listKeyUses,
  getOptionalSection,
  getStartupKey,
} from '../../../base/tree/startup-value.js';
import { isSameValue } from '../../../base/tree/value.js';
import { getChild, listChildKeys, mapChildren, findNode } from '../../../base/tree/walk.js';
import {
  getChildType,
  listUnionMembers,
  findPropertyByPath,
  type Type,
} from '../../../base/types/type.js';
import { findNearestValue } from '../problems.js';
import type { Model } from './model.js';
import type { Opening } from './open-value.js';
import { Output } from './output.js';
import { type LoadedValidator, Runner, type Trial } from './runner.js';
import {
  findReferences,
  isUnsetSection,
  makeConditional,
  settleWithoutVariables,
} from './schema-defaults.js';
import { type ValidatorFinding, flattenIssue, type Trait } from './standard-schema.js';

/** The result of validating a tree. It has no `output` if anything is wrong. */
export interface ValidatorOutcome {
  readonly output?: Node | undefined;
  /** The validator's own issues. */
  readonly findings?: readonly ValidatorFinding[];
  readonly problems?: readonly Problem[];
}

const listKinds = (type: Type | undefined): string =>
  [...new Set((type ? listUnionMembers(type) : []).map(({ kind }) => kind))].sort().join();

export class FixedOutput {
  readonly #validator: LoadedValidator;
  readonly #runner: Runner;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
    this.#runner = new Runner(validator);
  }

  /**
   * Validates a tree whose variables have been read. A key whose variable is unset gets the
   * validator's default.
   */
  runLive(root: Node): ValidatorOutcome {
    const output = root.flags & Flag.AwaitsStartup ? this.#tryWithoutVariables(root) : undefined;
    return output ? { output } : this.runForBuild(root);
  }

  runForBuild(root: Node): ValidatorOutcome {
    const { input: model } = this.#validator;
    // Runs the validator with a placeholder for each start-up key.
    const trial = this.#runner.tryOpen(root);
    const refusal = this.#findRefusal(trial, root);
    if (refusal) {
      return refusal;
    }
    const { openings } = trial.input;
    const open = this.#makeTree(root, trial);
    // Only a transform or a section around a start-up key can make another key depend on it.
    // `carried` means that the transform of an enclosing object got the placeholder.
    const mayDiffer = openings.some(({ uses, path }) => uses.has('carried') || path.length > 1);
    // What `load` ought to give when no variable is set, to compare with what it would give.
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

  /** Returns why a run gives no usable output, or undefined if it gives one. */
  #findRefusal({ input, result, refused = [] }: Trial, root: Node): ValidatorOutcome | undefined {
    const { input: model } = this.#validator;
    const computed = input.openings.flatMap((opening) => refuseComputedValue(opening, model) ?? []);
    if (computed.length > 0) {
      return { problems: computed };
    }
    if (!result.issues) {
      return undefined;
    }
    // Skip issues about values that failed to resolve: those are already reported.
    const failed = input.openings.filter(({ node }) => node.kind !== 'startup');
    const findings = result.issues
      .flatMap((issue) => flattenIssue(issue))
      .filter(({ path }) => !failed.some((opening) => hasPathPrefix(path, opening.path)));
    // `refused` are the keys for which the validator rejected every sample value that we tried.
    const problems = refused.filter((opening) => !failed.includes(opening)).map(noValueFits);
    if (findings.length + problems.length + failed.length === 0) {
      problems.push(
        error('bad-value', 'the validator refuses the configuration with no reason', root),
      );
    }
    return { findings, problems };
  }

  /**
   * Returns the validator's output when no variable is set, or undefined if it rejects that input.
   */
  #tryWithoutVariables(root: Node): Node | undefined {
    return tryStep(ignore, () => {
      const trial = this.#runner.tryOpen(settleWithoutVariables(root, this.#validator.defaults));
      return this.#findRefusal(trial, root) ? undefined : this.#makeTree(root, trial);
    });
  }

  #makeTree(root: Node, { input, result }: Trial): Node {
    const {
      input: model,
      module,
      keepsUnknown,
      host: { limits },
    } = this.#validator;
    const findTransformed = this.#findTransformed;
    const output = new Output(root, {
      input,
      model,
      module,
      limits,
      keepsUnknown,
      findTransformed,
    });
    return output.toTree(result.value);
  }

  /**
   * Makes each optional object that the validator would leave out exist only if one of its
   * variables is set.
   */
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
    const given = findNode(trees.root, path);
    const isLeftOut = trees.wanted
      ? !findNode(trees.wanted, path)
      : !findPropertyByPath(this.#validator.defaults.type, path)?.default;
    return isLeftOut && given && isUnsetSection(given, path, this.#validator.defaults)
      ? makeConditional(inner, path)
      : inner;
  }

  /**
   * Whether the validator may transform a key, so that a reference to it sees another value. Some
   * libraries do not tell us their transforms.
   */
  #mayChange(path: KeyPath, fallback: Node | undefined): boolean {
    const { library, input: model } = this.#validator;
    return library.describesTransforms ? model.holds('transform', model.typeAt(path)) : !!fallback;
  }

  /**
   * If the validator transforms the key at a path, returns the type of the result, as far as it is
   * known. Where a library does not tell, a change of kind (string to number) gives the transform
   * away.
   */
  readonly #findTransformed = (path: KeyPath): { type: Type | undefined } | undefined => {
    const { library, input: model, outputType } = this.#validator;
    const given = model.typeAt(path);
    const isKnown = model.holds('transform', given);
    if (!isKnown && library.describesTransforms) {
      return undefined;
    }
    const result = path.reduce<Type | undefined>(getChildType, outputType());
    const type = result?.kind === 'any' ? undefined : result;
    return isKnown || (type && listKinds(type) !== listKinds(given)) ? { type } : undefined;
  };
}

// The rest of this file builds the diagnostics: warnings for the rules that `load` will not run,
// and errors where it would give a wrong value.

const WAY_OUT = 'set `validateAtStartup: true` on the target, so that `load` runs the validator';

/**
 * Returns an error if a transform computes with a start-up value, which `load` could not repeat.
 */
function refuseComputedValue({ node, path, uses }: Opening, model: Model): Problem | undefined {
  if (node.kind !== 'startup') {
    return undefined;
  }
  const name = describePath(path);
  if (uses.has('computed')) {
    const message = `a transform computes with ${name}, whose value is known only at start-up`;
    return error('start-up-key', message, node, WAY_OUT);
  }
  // Neither a start-up key nor an optional object, so a reference to a key, or text made from one.
  if (
    !getStartupKey(node) &&
    !getOptionalSection(node) &&
    model.holds('transform', model.typeAt(path))
  ) {
    const message = `${name} is made from a start-up key, so its transform cannot run`;
    return error('start-up-key', message, node, WAY_OUT);
  }
  return undefined;
}

function noValueFits({ node, path }: Opening): Problem {
  const message = `the validator gives no output while ${describePath(path)} has no value`;
  return error('start-up-key', message, node, WAY_OUT);
}

/** Warns of each part of the validator that a variable will not pass through. */
function warnOfRules({ node, path, uses }: Opening, model: Model, report: Report): void {
  const type = model.typeAt(path);
  // The validator has no rules for a key that it lacks.
  const isLacking = !type && model.typeAt(path.slice(0, -1))?.properties?.size;
  if (node.kind !== 'startup' || isLacking) {
    return;
  }
  const name = describePath(path);
  const warn = (what: string): void => {
    const problem = warning('unchecked-rule', `\`load\` does not run ${what}`, node, WAY_OUT);
    report({ ...asAdvice(problem), key: showPath(path) });
  };
  // For an object that no file sets, look only at its own traits: its keys get their own warnings.
  const has = (trait: Trait): boolean =>
    getOptionalSection(node) ? model.has(trait, type) : model.holds(trait, type);
  // `uses` has `passed` if the key's own schema saw the placeholder, `compared` if a rule of an
  // enclosing object read it, and `carried` if a transform of such an object got it.
  if (has('transform')) {
    warn(`the transform of ${name}, so its variable must hold the result`);
  } else if (!uses.has('passed')) {
    warn(`the validator's rules for ${name}`);
  } else if (has('rule')) {
    warn(`a rule of ${name} that is code`);
  }
  if (uses.has('compared')) {
    warn(`the rule across keys that reads ${name}`);
  }
  if (uses.has('carried')) {
    warn(`the transform of the object that holds ${name}`);
  }
}

/** The first place where two outputs differ. A value that is still open may be anything. */
function findDifference(
  ours: Node | undefined,
  theirs: Node | undefined,
  path: KeyPath,
): KeyPath | undefined {
  if (ours?.kind === 'startup' || theirs?.kind === 'startup') {
    return undefined;
  }
  if (!ours || ours.kind !== theirs?.kind || ours.kind === 'scalar') {
    return isSameValue(ours, theirs) ? undefined : path;
  }
  return [...new Set([...listChildKeys(ours), ...listChildKeys(theirs)])]
    .map((key) => findDifference(getChild(ours, key), getChild(theirs, key), [...path, key]))
    .find(Boolean);
}

/**
 * Returns an error if `load`, with no variable set, would not give `wanted`, the validator's own
 * result.
 */
function refuseOtherResult(baked: Node, wanted: Node): Problem[] {
  const path = findDifference(settleWithoutVariables(baked), wanted, []);
  if (!path) {
    return [];
  }
  const message = `the validator makes ${describePath(path)} from a start-up key, so \`load\` would give another value`;
  return [error('start-up-key', message, findNearestValue(baked, path).node, WAY_OUT)];
}

/**
 * Returns an error for each reference to a transformed start-up key. A reference sees the value
 * before the transform, but `load` has only the result.
 */
function refuseTransformedReferences(
  baked: Node,
  isTransformed: (path: KeyPath, fallback: Node | undefined) => boolean,
): Problem[] {
  const references = findReferences(baked);
  return (references.size > 0 ? listKeyUses(baked) : []).flatMap(({ key, baked: result }) => {
    const reference = references.get(showPath(key.path));
    if (reference?.formula.kind !== 'key' || key.secret) {
      return [];
    }
    // `given` is the key's fallback as the reference saw it, and `result` the same after the
    // validator. `inner` is the path of the part that is referred to.
    const { baked: given, inner } = reference.formula;
    if (
      isSameValue(findNode(given, inner), findNode(result, inner)) ||
      !isTransformed(key.path, given)
    ) {
      return [];
    }
    const message = `this refers to ${describePath(key.path)} before its transform, but \`load\` has only the result`;
    return [error('start-up-key', message, reference, WAY_OUT)];
  });
}
