// The schema stage as the pipeline sees it. `TargetSchema` reads a target's schema once, then gives
// the defaults, conforms and validates each variant's tree. It uses the user's validator (Zod,
// Valibot, …) if the schema is one, and our own checker otherwise.
//
// A target is one configuration to generate, a variant is its tree for one choice of parameters,
// and a layer is one source of values. To conform is to convert scalars and fill in defaults. In a
// `build`, the keys that the generated `load` reads from environment variables have no value yet; a
// `live` run has read them.

import { error, fail, type Problem, type Report } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { describePath } from '../../base/tree/describe.js';
import { formatKeyHint, findIntendedPaths } from '../../base/tree/key-hints.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { type KeyPath, parsePath, hasPathPrefix } from '../../base/tree/path.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { mapChildren, findNode } from '../../base/tree/walk.js';
import { pickType, nestType } from '../../base/types/pick.js';
import {
  getChildType,
  listUnionMembers,
  type Schema,
  type Type,
  visitTypes,
} from '../../base/types/type.js';
import { hasFormat } from '../../runtime/text-formats.js';
import type { DocumentReader } from '../formats/documents.js';
import type { PlacedSetting, Target } from '../project/project.js';
import type { Layer } from '../sources/source.js';
import { TreeValidator } from './checker.js';
import { Conformer } from './conform.js';
import { buildDefaultsTree } from './defaults.js';
import { readSchema } from './read-schema.js';
import type { StandardValidator } from './standard/standard-validator.js';

/**
 * Checks the URLs that came from variables in a live run, as `load` would. `load` checks the format
 * `uri` as the stricter `url`, which rejects a URL broken by an unencoded password; the schema's
 * own validator may accept it.
 */
function findBrokenUrls(root: Node, type: Type): Problem[] {
  const check = (node: Node, path: readonly string[]): Problem[] => {
    if (node.kind !== 'scalar' || typeof node.value !== 'string' || !node.value.includes('://')) {
      return [];
    }
    const own = path.reduce<Type | undefined>(getChildType, type);
    const texts = (own ? listUnionMembers(own) : []).filter(
      ({ kind }) => kind === 'string' || kind === 'any',
    );
    // `atStartup` is the type as `load` checks it, where that differs.
    const isUrl =
      texts.length > 0 && texts.every((each) => (each.atStartup ?? each).format === 'url');
    return isUrl && !hasFormat(node.value, 'url')
      ? [error('bad-value', `${describePath(path)} must be a valid url`, node)]
      : [];
  };
  // `Flag.Startup` limits the search to values that can come from variables.
  return collectFromNodes(root, check, { flags: Flag.Startup });
}

function declaredUnder(type: Type): [string, Type][] {
  return listUnionMembers(type).flatMap(({ properties = [] }) =>
    Array.from(properties, ([key, property]): [string, Type] => [key, property.type]),
  );
}

/**
 * Wraps `report` so that an unknown key gets a hint if the schema declares it at another depth:
 * `ssl` suggests `db.ssl`.
 */
function withDepthHints(report: Report, root: Type): Report {
  return (problem) => {
    const path = problem.code === 'unknown-key' ? parsePath(problem.key ?? '') : undefined;
    const isTypo = problem.reason === 'typo';
    const hint =
      path && !isTypo && formatKeyHint(undefined, findIntendedPaths(path, root, declaredUnder));
    report(hint ? { ...problem, hint } : problem);
  };
}

/** What this stage needs from the earlier ones. */
interface SchemaTools {
  readonly host: Host;
  readonly documents: DocumentReader;
  readonly report: Report;
  /** Compiles the references and tags in a default. */
  readonly compile: (node: Node) => Node;
}

/** Copies a tree with the value at a path replaced. A key `a.b` matches two steps of the path. */
function replaceAtPath(root: Node, path: KeyPath, value: Node): Node {
  if (path.length === 0) {
    return value;
  }
  return mapChildren(root, (child, key) => {
    const length = path.findIndex((_, i) => path.slice(0, i + 1).join('.') === key) + 1;
    return length > 0 ? replaceAtPath(child, path.slice(length), value) : child;
  });
}

/**
 * A target's schema. It describes the part of the tree under the target's `base` key, but the
 * methods take the whole tree.
 */
export class TargetSchema {
  /** The type of the whole tree, as the layers give it. */
  readonly type: Type;
  /** The schema's defaults, as the layer under all others. */
  readonly defaults: Layer | undefined;
  /** Whether keys that the schema lacks are accepted, with an inferred type. */
  readonly infersUnknownKeys: boolean;
  /** The schema's own type, which is that of the part at `#base`. */
  readonly #given: Type;
  readonly #base: KeyPath;
  readonly #conformer: Conformer;
  readonly #validator: TreeValidator;
  /** The user's validator, which replaces `#validator` if there is one. */
  readonly #userValidator: StandardValidator | undefined;

  constructor(
    target: Target,
    given: PlacedSetting<string>,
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
    this.#userValidator = schema.validator;
    this.type = nestType(path, type);
    // A validator's default replaces an absent key whole, so it must not be a layer that others
    // merge into.
    const tree = this.#userValidator ? undefined : buildDefaultsTree(this.type);
    this.defaults = tree && { tree };
    this.#conformer = new Conformer(this.type, compile);
    const checkBase: Schema['check'] = (root, own, faulty) => {
      const part = findNode(root, path);
      const faultyInPart = faulty.map((each) => each.slice(path.length));
      if (part) {
        check?.(part, own, faultyInPart);
      }
    };
    const whole = { ...schema, type: this.type, ...(check && { check: checkBase }) };
    this.#validator = new TreeValidator(whole, { unknownKeys: options.unknownKeys ?? 'error' });
  }

  /** The type of the finished part at `base`. */
  get declared(): Type {
    return this.#userValidator?.loaded.outputType() ?? this.#given;
  }

  /** Whether a value may depend on any other, so that no part can be finished alone. */
  get needsWhole(): boolean {
    return this.#userValidator !== undefined;
  }

  /** The user's validator, if `load` runs it. */
  get startupValidator(): StandardValidator | undefined {
    return this.#userValidator?.loaded.atStartup && this.#userValidator;
  }

  /** Whether the user's validator, if there is one, rejects the empty string at a path. */
  refusesEmptyText(path: KeyPath): boolean {
    const inner = path.slice(this.#base.length);
    const isInside = inner.length > 0 && hasPathPrefix(path, this.#base);
    return (
      isInside && this.#userValidator !== undefined && this.#userValidator.refusesEmptyText(inner)
    );
  }

  /**
   * Removes those of the `names` (top-level keys that `.env` files set) that the user's validator
   * does not declare.
   */
  dropLackingNames(root: Node, names: ReadonlySet<string>): Node {
    const [part, userValidator] = [findNode(root, this.#base), this.#userValidator];
    if (!part || !userValidator || names.size === 0) {
      return root;
    }
    const own = mapChildren(part, (child, key) =>
      names.has(key) && userValidator.lacksKey(key) ? undefined : child,
    );
    return replaceAtPath(root, this.#base, own);
  }

  /** Lists the paths, from `base`, at which the user's validator transforms its input. */
  listTransformedPaths(): KeyPath[] {
    return this.#userValidator?.loaded.input.listTransformedPaths() ?? [];
  }

  /**
   * Whether the schema has a rule that only a build checks: custom code, or a keyword that `load`
   * lacks.
   */
  get hasUncheckedRules(): boolean {
    const input = this.#userValidator?.loaded.input;
    if (input) {
      // The trait `rule` marks a check that is code, such as `.refine()`.
      return !this.startupValidator && input.holds('rule', input.type);
    }
    return [...visitTypes(this.#given)].some(({ unchecked }) => unchecked?.length);
  }

  conform(root: Node): Node {
    return this.#conformer.conform(root);
  }

  /**
   * Reports a tree's problems, and returns the tree to bake. That differs from `root` only by a
   * validator's defaults and transforms.
   */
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
    const userValidator = this.#userValidator;
    const part = userValidator && findNode(root, this.#base);
    if (!userValidator || !part) {
      this.#validator.validate(root, withDepthHints(report, this.type));
      return root;
    }
    if (part.kind !== 'mapping') {
      return root;
    }
    return replaceAtPath(
      root,
      this.#base,
      userValidator.run(part, kind, withDepthHints(report, this.#given)),
    );
  }

  /** Conforms and checks a tree that holds only these paths, which start at `base`. */
  checkPart(root: Node, paths: readonly KeyPath[], report: Report): Node {
    if (this.#userValidator) {
      return root;
    }
    const type = nestType(this.#base, pickType(this.#given, paths) ?? { kind: 'any' });
    const part = new Conformer(type, (node) => node).conform(root);
    new TreeValidator({ type }, { unknownKeys: 'infer' }).validate(part, report);
    return part;
  }
}
