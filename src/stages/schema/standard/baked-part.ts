// With `validateAtStartup`, `config` has only the part of the validator's output that no variable can change.
import { mapping } from '../../../base/tree/build.js';
import { Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import { sameValue } from '../../../base/tree/value.js';
import { childOf, mapChildren } from '../../../base/tree/walk.js';
import { optionsOf } from '../../../base/types/type.js';
import type { LoadedValidator } from './runner.js';
import { isUnsetSection, makeConditional } from './schema-defaults.js';

/** A value that only `load` has. `given` is what the files hold, and `result` what the validator makes of it. */
export function leaveToStartup(path: KeyPath, given: Node, result?: Node): Node {
  const section = makeConditional(given, path);
  return { ...section, formula: { ...section.formula, alwaysExists: true }, result };
}

/** Cuts a validator's output down to what may be baked. Each start-up key stays in its place. */
export class BakedPart {
  readonly #validator: LoadedValidator;
  readonly #isMadeUp: boolean;

  /** `isMadeUp` is set where the output came from made-up values. */
  constructor(validator: LoadedValidator, { isMadeUp = false }) {
    this.#validator = validator;
    this.#isMadeUp = isMadeUp;
  }

  /** `output` is absent if the validator gave none. */
  cut(root: Mapping, output: Node | undefined): Mapping {
    if (output?.kind === 'mapping' && this.#isKeyByKey([])) {
      return this.#cutKeys(root, output, []);
    }
    const result = this.#keepIfTrue(root, output);
    const made = result?.kind === 'mapping' ? [...result.entries] : [];
    const open = mapChildren(root, (child, key) =>
      this.#leaveOpen(child, childOf(result, key), [key]),
    );
    const added = made
      .filter(([key]) => !open.entries.has(key))
      .map(([key, child]) => [key, leaveToStartup([key], child, child)] as const);
    return mapping(new Map([...open.entries, ...added]), root);
  }

  /** Whether the output has each key of the object at a path from that key alone. */
  #isKeyByKey(path: KeyPath): boolean {
    const { library, input: model } = this.#validator;
    const type = model.typeAt(path);
    const members = type ? optionsOf(type).filter(({ kind }) => kind !== 'null') : [];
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
      // A library that we cannot look into may have changed a value because of a variable.
      const isSure = library.allowOpenValues !== undefined || sameValue(given, output);
      return !output || isSure
        ? output
        : leaveToStartup(path, given ?? output, this.#keepIfTrue(output, output));
    }
    const result = this.#keepIfTrue(given, output);
    if (isUnsetSection(given, path, defaults)) {
      return { ...makeConditional(given, path), result };
    }
    if (given.kind === 'mapping' && output?.kind === 'mapping' && this.#isKeyByKey(path)) {
      return this.#cutKeys(given, output, path);
    }
    return this.#leaveOpen(given, result, path);
  }

  /** The output for a part of the input, unless made-up values or secrets went into it. */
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
