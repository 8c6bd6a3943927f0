// Checks a resolved tree against the schema's types, and reports each wrong type, broken bound,
// missing key and unknown key. It never changes the tree: `conform.ts` converts values and adds
// defaults first.
//
// A start-up key is one that the generated `load` reads from an environment variable when the
// program starts; its fallback (`baked`) is the value that the files give. In a build it is a
// `startup` node, and only that fallback can be checked.

import type { Problem, Report } from '../../base/diagnostics/problem.js';
import { moveNode } from '../../base/tree/build.js';
import { addFlags } from '../../base/tree/walk.js';
import { getOrCreate } from '../../base/tree/memo.js';
import {
  Flag,
  type List,
  type Mapping,
  type Node,
  type StartupValue,
} from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getBakedFallback, givesText, getStartupKey } from '../../base/tree/startup-value.js';
import type { Property, Schema, Type } from '../../base/types/type.js';
import {
  admitsValue,
  findBrokenBound,
  rankUnionMembers,
  listKeyChoices,
  hasKind,
  isNeeded,
  getLengthRange,
  getCachedMembers,
  findUnionTag,
} from './fit.js';
import {
  deprecatedKey,
  missingKey,
  notAChoice,
  outOfBounds,
  unknownKey,
  wrongLength,
  wrongType,
} from './problems.js';

const toKindFamily = ({ kind }: Type): string =>
  kind === 'int' || kind === 'bigint' ? 'float' : kind;

/** Whether any value of one type could be of the other's kind. */
function mayFit(given: Type, wanted: Type): boolean {
  const [ours, theirs] = [
    getCachedMembers(given).map(toKindFamily),
    getCachedMembers(wanted).map(toKindFamily),
  ];
  return ours.includes('any') || theirs.some((family) => family === 'any' || ours.includes(family));
}

/**
 * Checks values against types. For speed, it allocates nothing for a valid value, and skips a
 * subtree that it has already found valid.
 */
export class Checker {
  readonly #allowsUnknown: boolean;
  readonly #clean = new WeakMap<Node, Type>();
  readonly #tried = new Map<Type, WeakMap<Node, boolean>>();
  #path: (string | number)[] = [];
  /** Undefined while `fits` is trying a member of a union, so that nothing is reported. */
  #report: Report | undefined;
  #problemCount = 0;

  constructor(allowsUnknown: boolean) {
    this.#allowsUnknown = allowsUnknown;
  }

  /** Reports every problem, and returns the path of each error, in order. */
  check(node: Node, type: Type, path: KeyPath, report: Report): KeyPath[] {
    const faulty: KeyPath[] = [];
    this.#path = [...path];
    this.#report = (problem) => {
      if (problem.severity === 'error') {
        faulty.push(this.#path.map(String));
      }
      report(problem);
    };
    this.#visit(node, type);
    return faulty;
  }

  fits(node: Node, type: Type): boolean {
    const tried = getOrCreate(this.#tried, type, () => new WeakMap<Node, boolean>());
    return getOrCreate(tried, node, () => {
      const [report, found] = [this.#report, this.#problemCount];
      this.#report = undefined;
      this.#visit(node, type);
      const fits = this.#problemCount === found;
      [this.#report, this.#problemCount] = [report, found];
      return fits;
    });
  }

  /** The member of a union that a value fits, or else is closest to. */
  memberFor(node: Node, union: Type): Type | undefined {
    const candidates = rankUnionMembers(node, union);
    return (
      (candidates.length > 1 && candidates.find((member) => this.fits(node, member))) ||
      candidates[0]
    );
  }

  #addProblem<T extends unknown[]>(make: (path: KeyPath, ...rest: T) => Problem, ...rest: T): void {
    this.#problemCount++;
    this.#report?.(make(this.#path.map(String), ...rest));
  }

  #visit(node: Node, type: Type): void {
    // A deferred node, such as an unresolved reference, has no value to check.
    if (type.kind === 'any' || node.kind === 'deferred') {
      return;
    }
    if (node.kind === 'startup') {
      return this.#checkStartupValue(node, type);
    }
    if (node.kind === 'scalar' && type.kind !== 'union') {
      if (!hasKind(node.value, type)) {
        return this.#addProblem(wrongType, node, type);
      }
      const bound = findBrokenBound(node.value, type);
      return bound && this.#addProblem(outOfBounds, node, type, bound);
    }
    this.#checkComposite(node, type);
  }

  /** Checks an object, an array or a union, unless it is already known to be valid. */
  #checkComposite(node: Node, type: Type): void {
    if (this.#clean.get(node) === type) {
      return;
    }
    const found = this.#problemCount;
    if (type.kind === 'union') {
      this.#checkUnion(node, type);
    } else if (node.kind === 'mapping' && type.kind === 'object') {
      this.#checkMapping(node, type);
    } else if (node.kind === 'list' && type.kind === 'array') {
      this.#checkList(node, type);
    } else {
      this.#addProblem(wrongType, node, type);
    }
    // Cache only when reporting: `fits` skips warnings, so it does not prove that there are none.
    if (this.#problemCount === found && this.#report) {
      this.#clean.set(node, type);
    }
  }

  /**
   * Checks what is already known of a value that is finished at start-up: a string built from
   * start-up keys, a key itself, or a reference to one.
   */
  #checkStartupValue(node: StartupValue, type: Type): void {
    const { formula } = node;
    if (givesText(formula)) {
      if (!getCachedMembers(type).some(({ kind }) => kind === 'string' || kind === 'any')) {
        this.#addProblem(wrongType, node, type);
      }
      return;
    }
    // A reference to a part of a start-up key, such as `{db.host}` where `db` is the key, is not
    // checked.
    if (formula.kind === 'key' && formula.inner.length > 0) {
      return;
    }
    // A key, or an optional object of such keys. Met away from its own `path`, it is a reference.
    const declared = formula.kind === 'key' ? formula.key : formula;
    const isReference = declared.path.join() !== this.#path.join();
    if (formula.baked) {
      // Keep a secret's fallback out of messages, and report a reference at its own place.
      const baked = addFlags(formula.baked, node.flags & Flag.Secret);
      this.#visit(isReference ? moveNode(baked, node) : baked, type);
    } else if (isReference && !mayFit(declared.type ?? { kind: 'string' }, type)) {
      this.#addProblem(wrongType, node, type);
    }
  }

  #checkList(node: List, type: Type): void {
    const [least, most] = getLengthRange(type);
    const { items } = node;
    if (items.length < least || items.length > most) {
      this.#addProblem(wrongLength, node, type);
    }
    for (let i = 0; i < items.length; i++) {
      const [item, inner] = [items[i], type.tuple?.[i] ?? type.items];
      if (!item || !inner) {
        break;
      }
      this.#path.push(i);
      this.#visit(item, inner);
      this.#path.pop();
    }
  }

  #checkMapping(node: Mapping, type: Type): void {
    // `values` is the type of every undeclared key. An `open` object allows such keys unchecked.
    const { properties, values } = type;
    const path = this.#path;
    let declared = 0;
    node.entries.forEach((child, key) => {
      const property = properties?.get(key);
      if (property) {
        declared++;
      }
      if (
        property &&
        child.kind === 'scalar' &&
        !property.deprecated &&
        admitsValue(property.type, child.value)
      ) {
        return;
      }
      path.push(key);
      if (property) {
        this.#visit(child, property.type);
        if (property.deprecated) {
          this.#checkDeprecated(child, property);
        }
      } else if (values) {
        this.#visit(child, values);
      } else if (!type.open && !this.#allowsUnknown) {
        this.#addProblem(unknownKey, child, type);
      }
      path.pop();
    });
    if (declared === properties?.size) {
      return;
    }
    properties?.forEach((property, key) => {
      if (!isNeeded(property) || node.entries.has(key)) {
        return;
      }
      path.push(key);
      this.#addProblem(missingKey, node, property.place, property.type);
      path.pop();
    });
  }

  /** Warns of a deprecated key only if its value comes from outside the schema's own file. */
  #checkDeprecated(node: Node, property: Property): void {
    const value = getStartupKey(node) ? getBakedFallback(node) : node;
    const isSet =
      value && value.source !== property.place?.source && value.source !== property.default?.source;
    if (this.#report && isSet) {
      this.#addProblem(deprecatedKey, value, property);
    }
  }

  #checkUnion(node: Node, union: Type): void {
    const members = getCachedMembers(union);
    if (node.kind === 'scalar') {
      if (members.some((member) => admitsValue(member, node.value))) {
        return;
      }
      const listed = members.filter(({ kind }) => kind !== 'null');
      if (listed.length > 1 && listed.every((member) => member.enum)) {
        const choices = members.flatMap((member) => member.enum ?? [null]);
        return this.#addProblem(notAChoice, node, choices, listed[0]?.places?.enum ?? union.place);
      }
    }
    const member = this.memberFor(node, union);
    if (member) {
      return this.#visit(node, member);
    }
    // No member comes close. If the union has a discriminant key, such as `kind`, blame that key.
    const tag = findUnionTag(union);
    if (node.kind !== 'mapping' || tag === undefined) {
      return this.#addProblem(wrongType, node, union);
    }
    const value = node.entries.get(tag);
    const choices = members.flatMap((one) => listKeyChoices(one, tag) ?? []);
    this.#path.push(tag);
    if (value) {
      this.#addProblem(notAChoice, value, choices, union.place);
    } else {
      this.#addProblem(missingKey, node, union.place);
    }
    this.#path.pop();
  }
}

/**
 * Validates the resolved trees of one target's variants. Each variant is the configuration for one
 * choice of parameters, such as `env=prod`.
 */
export class TreeValidator {
  readonly #schema: Schema;
  readonly #checker: Checker;

  constructor(schema: Schema, options: { unknownKeys: 'error' | 'infer' }) {
    this.#schema = schema;
    this.#checker = new Checker(options.unknownKeys === 'infer' && !schema.isJsonSchema);
  }

  validate(root: Node, report: Report): void {
    const faulty = this.#checker.check(root, this.#schema.type, [], report);
    // The further rules of a JSON Schema. They skip the `faulty` paths, which are already reported.
    this.#schema.check?.(root, report, faulty);
  }
}
