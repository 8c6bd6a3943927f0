import { fail, type Report } from '../../base/diagnostics/problem.js';
import type { Given, Target } from '../project/project.js';
import type { Host } from '../../base/host/host.js';
import type { Documents } from '../formats/documents.js';
import { Conformer } from './conform.js';
import { defaultsOf } from './defaults.js';
import { withDepthHints } from './misplaced-keys.js';
import { readSchema } from './read-schema.js';
import type { StandardValidator } from './standard/standard-validator.js';
import { findBrokenUrls } from './startup-urls.js';
import { Validator } from './validate.js';
import type { Layer } from '../sources/source.js';
import type { Node } from '../../base/tree/node.js';
import { type KeyPath, startsWith } from '../../base/tree/path.js';
import { type Schema, type Type, visitTypes } from '../../base/types/type.js';
import { mapChildren, nodeAt } from '../../base/tree/walk.js';
import { pickType, typeUnder } from '../../base/types/pick.js';

/** What the earlier stages lend to this one. */
interface SchemaTools {
  readonly host: Host;
  readonly documents: Documents;
  readonly report: Report;
  /** Compiles the references and tags in a default. */
  readonly compile: (node: Node) => Node;
}

/** A tree with another value in place of the one at a path. */
function replaced(root: Node, path: KeyPath, value: Node): Node {
  if (path.length === 0) {
    return value;
  }
  return mapChildren(root, (child, key) => {
    const length = path.findIndex((_, i) => path.slice(0, i + 1).join('.') === key) + 1;
    return length > 0 ? replaced(child, path.slice(length), value) : child;
  });
}

/** A target's schema at work. It describes the part at `base`; all here takes the whole tree. */
export class TargetSchema {
  /** Of the whole tree, as the layers give it. */
  readonly type: Type;
  readonly defaults: Layer | undefined;
  /** Whether it covers only some keys, and any other is taken as it is. */
  readonly infersUnknownKeys: boolean;
  readonly #given: Type;
  readonly #base: KeyPath;
  readonly #conformer: Conformer;
  readonly #validator: Validator;
  /** The team's own, which takes the place of ours. */
  readonly #outside: StandardValidator | undefined;

  constructor(
    target: Target,
    given: Given<string>,
    { host, documents, report, compile }: SchemaTools,
  ) {
    const { base, options } = target;
    const schema = readSchema(given, {
      host,
      report,
      target,
      readFile(path, at) {
        const [first, second] = documents.readFile(path, at, {}, report) ?? host.missing(path, at);
        return second
          ? fail('bad-schema', 'a schema must be one YAML document', second.tree)
          : first?.tree;
      },
    });
    const { type, check } = schema;
    const path = (this.#base = base?.value ?? []);
    this.infersUnknownKeys = options.unknownKeys === 'infer';
    this.#given = type;
    this.#outside = schema.validator;
    this.type = typeUnder(path, type);
    // A validator's default stands in for an absent key, and no layer merges into it.
    const tree = this.#outside ? undefined : defaultsOf(this.type);
    this.defaults = tree && { tree };
    this.#conformer = new Conformer(this.type, compile);
    const checkBase: Schema['check'] = (root, own, faulty) => {
      const part = nodeAt(root, path);
      const faultyInPart = faulty.map((each) => each.slice(path.length));
      if (part) {
        check?.(part, own, faultyInPart);
      }
    };
    const whole = { ...schema, type: this.type, ...(check && { check: checkBase }) };
    this.#validator = new Validator(whole, { unknownKeys: options.unknownKeys ?? 'error' });
  }

  /** The type of the finished part at `base`. */
  get declared(): Type {
    return this.#outside?.loaded.outputType() ?? this.#given;
  }

  /** Whether a value may depend on any other, so that no part can be finished alone. */
  get needsWhole(): boolean {
    return this.#outside !== undefined;
  }

  /** The team's validator, if `load` runs it. */
  get startupValidator(): StandardValidator | undefined {
    return this.#outside?.loaded.atStartup && this.#outside;
  }

  /** Whether the team's validator, if there is one, has no use for the empty string at a path. */
  refusesEmptyText(path: KeyPath): boolean {
    const inner = path.slice(this.#base.length);
    const isInside = inner.length > 0 && startsWith(path, this.#base);
    return isInside && this.#outside !== undefined && this.#outside.refusesEmptyText(inner);
  }

  /** A tree without those of these top-level names that the team's validator lacks. */
  dropLackingNames(root: Node, names: ReadonlySet<string>): Node {
    const [part, outside] = [nodeAt(root, this.#base), this.#outside];
    if (!part || !outside || names.size === 0) {
      return root;
    }
    const own = mapChildren(part, (child, key) =>
      names.has(key) && outside.lacksKey(key) ? undefined : child,
    );
    return replaced(root, this.#base, own);
  }

  /** The paths from `base` at which the team's validator, if there is one, changes what it is given. */
  listTransformedPaths(): KeyPath[] {
    return this.#outside?.loaded.input.listTransformedPaths() ?? [];
  }

  /** Whether it has a rule that only a build checks: one that is code, or a keyword that `load` lacks. */
  get hasUncheckedRules(): boolean {
    const input = this.#outside?.loaded.input;
    if (input) {
      return !this.startupValidator && input.holds('rule', input.type);
    }
    return [...visitTypes(this.#given)].some(({ unchecked }) => unchecked?.length);
  }

  conform(root: Node): Node {
    return this.#conformer.conform(root);
  }

  /** Gives the tree to bake, which differs only where a validator has defaults or transforms. */
  validate(root: Node, kind: 'build' | 'live', report: Report): Node {
    let isValid = true;
    const validated = this.#validate(root, kind, (problem) => {
      isValid &&= problem.severity !== 'error';
      report(problem);
    });
    if (isValid && kind === 'live' && !this.startupValidator) {
      findBrokenUrls(root, this.type).forEach(report);
    }
    return validated;
  }

  #validate(root: Node, kind: 'build' | 'live', report: Report): Node {
    const outside = this.#outside;
    const part = outside && nodeAt(root, this.#base);
    if (!outside || !part) {
      this.#validator.validate(root, withDepthHints(report, this.type));
      return root;
    }
    if (part.kind !== 'mapping') {
      return root;
    }
    return replaced(root, this.#base, outside.run(part, kind, withDepthHints(report, this.#given)));
  }

  /** Conforms and checks a tree that holds only these paths, which start at `base`. */
  checkPart(root: Node, paths: readonly KeyPath[], report: Report): Node {
    if (this.#outside) {
      return root;
    }
    const type = typeUnder(this.#base, pickType(this.#given, paths) ?? { kind: 'any' });
    const part = new Conformer(type, (node) => node).conform(root);
    new Validator({ type }, { unknownKeys: 'infer' }).validate(part, report);
    return part;
  }
}
