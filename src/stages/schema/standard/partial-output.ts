// Runs the user's validator for a target with `validateAtStartup`, where the generated `load` runs
// it again. The build reports what is already wrong, and bakes only the part of the output that no
// variable can change.
//
// To bake is to write as a constant into the generated `config`. A start-up key is read from an
// environment variable by `load`; it and all that holds it have `Flag.AwaitsStartup`. If `db.port`
// is one, `db.host` is still baked, unless a transform takes the whole of `db`.

import { mapping } from '../../../base/tree/build.js';
import { Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { awaitsStartup, listKeyUses } from '../../../base/tree/startup-value.js';
import { isSameValue } from '../../../base/tree/value.js';
import { hasNode } from '../../../base/tree/visit.js';
import { getChild, mapChildren } from '../../../base/tree/walk.js';
import { listUnionMembers } from '../../../base/types/type.js';
import type { ValidatorOutcome } from './fixed-output.js';
import { Judge } from './known-issues.js';
import { Output } from './output.js';
import type { LoadedValidator, Trial } from './runner.js';
import { isUnsetSection, leaveDefaultsOut, makeConditional } from './schema-defaults.js';

/** Whether a required start-up key has no value from the files, and is in no optional object. */
function lacksRequiredVariable(root: Node): boolean {
  return listKeyUses(root).some(
    ({ key, baked, isInSection }) => key.required && !baked && !isInSection,
  );
}

/** A value that is still deferred has failed, unless it waits for a bundler's build. */
function hasFailedValue(root: Node): boolean {
  const isFailed = ({ kind, flags }: Node): boolean =>
    kind === 'deferred' && !(flags & Flag.AwaitsBuild);
  return hasNode(root, isFailed, { flags: Flag.Deferred });
}

export class PartialOutput {
  readonly #validator: LoadedValidator;
  readonly #judge: Judge;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
    this.#judge = new Judge(validator);
  }

  /**
   * Validates a tree whose variables have been read. As with any schema, a missing required
   * variable does not stop the run.
   */
  runLive(root: Mapping): ValidatorOutcome {
    if (root.flags & Flag.Deferred) {
      return this.runForBuild(root);
    }
    // Validate as `load` would now. The validator's own defaults were mixed into the tree, and are
    // taken out again so that it applies them itself.
    const { findings, accepted } = this.#judge.judgeAsItIs(
      leaveDefaultsOut(root, this.#validator.defaults),
    );
    if (accepted) {
      return { output: this.#makeTree(root, accepted, (shown) => shown) };
    }
    const partial = lacksRequiredVariable(root) ? this.runForBuild(root) : undefined;
    return partial?.output ? partial : { findings };
  }

  runForBuild(root: Mapping): ValidatorOutcome {
    // `findings` are the issues that no variable could mend, and `accepted` is a run that gave an
    // output.
    const { findings, accepted, isMadeUp } = this.#judge.judgeOpen(
      leaveDefaultsOut(root, this.#validator.defaults),
    );
    if (findings.length > 0 || hasFailedValue(root)) {
      return { findings };
    }
    // A class instance in the output, such as a `URL`, cannot be baked, so it is left to `load`.
    const output =
      accepted && this.#makeTree(root, accepted, (shown, path) => leaveToStartup(path, shown));
    if (!(root.flags & (Flag.AwaitsStartup | Flag.AwaitsBuild))) {
      return { output };
    }
    return { output: new BakedPart(this.#validator, { isMadeUp }).cut(root, output) };
  }

  /**
   * Turns a run's result into nodes. `replaceInstance` gives the node for a class instance, from
   * the one that shows it.
   */
  #makeTree(
    root: Node,
    { input, result }: Trial,
    replaceInstance: (shown: Node, path: readonly string[]) => Node,
  ): Node {
    const { input: model, module, host } = this.#validator;
    const options = {
      input,
      model,
      module,
      limits: host.limits,
      replaceInstance,
      keepsUnknown: false,
    };
    return new Output(root, { ...options, findTransformed: () => undefined }).toTree(result.value);
  }
}

// `BakedPart` decides which part of the validator's output goes into `config`: only what no
// variable can change.

/**
 * Makes a node for a value that only `load` can compute. `given` is what the files hold, and
 * `result` is the validator's output for it.
 */
function leaveToStartup(path: KeyPath, given: Node, result?: Node): Node {
  // This reuses the node of an optional object; `alwaysExists` turns its condition off.
  const section = makeConditional(given, path);
  return { ...section, formula: { ...section.formula, alwaysExists: true }, result };
}

/** Cuts a validator's output down to what may be baked. Each start-up key stays in its place. */
class BakedPart {
  readonly #validator: LoadedValidator;
  readonly #isMadeUp: boolean;

  /** `isMadeUp` is set if the validator's input had sample values in place of unknown ones. */
  constructor(validator: LoadedValidator, { isMadeUp = false }) {
    this.#validator = validator;
    this.#isMadeUp = isMadeUp;
  }

  /**
   * Combines the input `root` with the validator's `output`, which is undefined if it gave none.
   */
  cut(root: Mapping, output: Node | undefined): Mapping {
    if (output?.kind === 'mapping' && this.#isKeyByKey([])) {
      return this.#cutKeys(root, output, []);
    }
    const result = this.#keepIfTrue(root, output);
    const made = result?.kind === 'mapping' ? [...result.entries] : [];
    const open = mapChildren(root, (child, key) =>
      this.#leaveOpen(child, getChild(result, key), [key]),
    );
    const added = made
      .filter(([key]) => !open.entries.has(key))
      .map(([key, child]) => [key, leaveToStartup([key], child, child)] as const);
    return mapping(new Map([...open.entries, ...added]), root);
  }

  /**
   * Whether each key of the object at a path depends only on the same key of the input, with no
   * transform of the whole object.
   */
  #isKeyByKey(path: KeyPath): boolean {
    const { library, input: model } = this.#validator;
    const type = model.typeAt(path);
    const members = type ? listUnionMembers(type).filter(({ kind }) => kind !== 'null') : [];
    // `catch` is a fallback that replaces the whole object if it is invalid.
    const isChanged = (['transform', 'catch'] as const).some((trait) => model.has(trait, type));
    const isOneObject = members.length === 1 && members[0]?.kind === 'object';
    return isOneObject && !isChanged && (library.isKeyByKey?.(path) ?? true);
  }

  #cutKeys(given: Mapping, output: Mapping, path: KeyPath): Mapping {
    const entries = new Map<string, Node>();
    for (const key of new Set([...output.entries.keys(), ...given.entries.keys()])) {
      const part = this.#cutValue(given.entries.get(key), output.entries.get(key), [...path, key]);
      if (part) {
        entries.set(key, part);
      }
    }
    return mapping(entries, given);
  }

  #cutValue(given: Node | undefined, output: Node | undefined, path: KeyPath): Node | undefined {
    const { library, defaults } = this.#validator;
    if (!given || !(given.flags & Flag.AwaitsStartup)) {
      // With a library whose internals we do not know, any changed value may depend on a variable.
      const isSure = library.allowOpenValues !== undefined || isSameValue(given, output);
      return !output || isSure
        ? output
        : leaveToStartup(path, given ?? output, this.#keepIfTrue(output, output));
    }
    const result = this.#keepIfTrue(given, output);
    // An optional object that no file sets exists only if one of its variables is set.
    if (isUnsetSection(given, path, defaults)) {
      return { ...makeConditional(given, path), result };
    }
    if (given.kind === 'mapping' && output?.kind === 'mapping' && this.#isKeyByKey(path)) {
      return this.#cutKeys(given, output, path);
    }
    return this.#leaveOpen(given, result, path);
  }

  /**
   * Returns the output for a part of the input, unless sample values, secrets or open values went
   * into it.
   */
  #keepIfTrue(given: Node, output: Node | undefined): Node | undefined {
    const isOpen = output !== undefined && (output.flags & Flag.AwaitsStartup) !== 0;
    return this.#isMadeUp || isOpen || given.flags & Flag.Secret ? undefined : output;
  }

  #leaveOpen(given: Node, result: Node | undefined, path: KeyPath): Node {
    if (!awaitsStartup(given) && given.kind !== 'deferred') {
      return leaveToStartup(path, given, result);
    }
    return result && given.kind === 'startup' ? { ...given, result } : given;
  }
}
