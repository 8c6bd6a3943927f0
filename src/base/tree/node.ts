// The tree that every stage works on. A node is a configuration value that knows its place in a
// file. `Mapping` (an object), `List` (an array) and `Scalar` are plain data. The other kinds are
// values that a later step finishes:
//
// - `Tagged`: compiled into one of the others before the layers are mixed.
// - `Rule`: used up by mixing.
// - `Deferred`: evaluated after mixing, once for each variant.
// - `StartupValue`: finished from environment variables when the user's program starts.
// - `Export`: imported from a module by the generated code.
//
// Create nodes with the functions of build.ts.
//
// A layer is the tree from one file or other source. A variant is the mix of the layers for one
// choice of parameters, such as `env=prod`. A start-up key is one that is read from a variable.
import type { Report } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type { KeyRule, Primitive, StartupKeyModel } from '../types/model.js';
import type { KeyPath } from './path.js';

export type { Primitive };

/**
 * Bit flags of a node. An array or object also has the flags of everything inside it, so a stage
 * can skip a subtree that has no work for it.
 */
export const Flag = {
  /** Text that may hold a reference. Text without it is never scanned. */
  Template: 1,
  /** A YAML tag that is not yet compiled. */
  Tagged: 2,
  /** A rule for mixing, or an object that may be one because it has a `cascade` key. */
  Rule: 4,
  /** A `Deferred` node, which is still to be evaluated. */
  Deferred: 8,
  /**
   * Text that has no type of its own (from a variable, an argument, INI…), and so takes its key's.
   */
  Untyped: 16,
  /** A plain YAML scalar, whose type a schema may decide from `raw`. */
  Plain: 32,
  /**
   * A number that differs from the text in `raw` (`0123`, `1.10`, too many digits). It warns unless
   * a schema decides.
   */
  ChangedNumber: 64,
  Secret: 128,
  /** The value of a start-up key, or made from one. */
  Startup: 256,
  /** Left open until the program starts. */
  AwaitsStartup: 512,
  Export: 1024,
  /**
   * An object made from a nested name (`a__0__b`). It always merges, and its numeric keys address
   * an array's items.
   */
  FromNestedName: 2048,
  /** Marks a key that turned out not to exist, once its lazily read file was opened. */
  Absent: 4096,
  /** Text that SOPS or dotenvx has encrypted. It is an error where it would be a value. */
  Ciphertext: 8192,
  /** A tag that includes a file. */
  Include: 16384,
  /** An include whose path holds a reference or a variable. */
  ComputedInclude: 32768,
  /** In committed output, a placeholder for a value that only a build's variable gives. */
  AwaitsBuild: 65536,
} as const;

/** Nodes never change, so trees share them and stages remember their work by them. */
interface NodeBase extends Place {
  readonly flags: number;
  /** The offsets of the key that holds it, in the same source; -1 if it has none there. */
  readonly keyStart: number;
  readonly keyEnd: number;
  /** The earlier layer's value that this one replaced. Follow the chain for a key's history. */
  readonly overridden: Node | undefined;
}

/** The count of values, characters and levels inside, with aliases and references expanded. */
interface ContainerBase extends NodeBase {
  readonly size: number;
  readonly textSize: number;
  readonly depth: number;
}

export interface Scalar extends NodeBase {
  readonly kind: 'scalar';
  readonly value: Primitive;
  /** The text as written, for a number, boolean or null that came from a file. */
  readonly raw: string | undefined;
}

export interface List extends ContainerBase {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

export interface Mapping extends ContainerBase {
  readonly kind: 'mapping';
  readonly entries: ReadonlyMap<string, Node>;
}

/** A YAML value with a tag of ours or a plugin's. A scalar `value` is the text as written. */
export interface Tagged extends NodeBase {
  readonly kind: 'tagged';
  /** With its `!`. */
  readonly tag: string;
  readonly value: Node;
}

/** A value with its own rule for mixing. Mixing leaves none behind. */
export interface RuleNode extends NodeBase {
  readonly kind: 'rule';
  readonly rule: KeyRule;
  readonly value: Node | undefined;
}

/** The syntax that a deferred value was written in. Test this, and never parse its `text` again. */
export type WrittenForm =
  /** One reference to a key: `{db.host}`, `${db.host}`. */
  | { readonly kind: 'key'; readonly path: KeyPath }
  /** One reference to a variable or a parameter: `{env:PORT}`, `${param:region}`. */
  | { readonly kind: 'outside' }
  /** Any other whole reference or expression that runs no script: `${a:-b}`, `$(1 + 2)`. */
  | { readonly kind: 'formula' }
  /** One script, or a formula that holds one: `$[commit]`. */
  | { readonly kind: 'script' }
  /** Text around references. */
  | {
      readonly kind: 'template';
      readonly startsWithDollarForm: boolean;
      readonly hasScript?: boolean;
    }
  /** A YAML alias of a secret. */
  | { readonly kind: 'alias' }
  /** A `defer(…)` of node-config. */
  | { readonly kind: 'defer' }
  /** A tag. `fetch` is an include whose path is, or may turn out to be, a URL. */
  | {
      readonly kind: 'tag';
      readonly action?: 'include' | 'fetch' | 'merge' | 'refer' | 'parse';
    };

/** A value that is worked out after mixing: a reference, a tag, a file that is not read yet. */
export interface Deferred extends NodeBase {
  readonly kind: 'deferred';
  /** As it was written, for messages. */
  readonly text: string;
  /** Absent for a node that a source made, such as a file that is not read yet. */
  readonly form: WrittenForm | undefined;
  /** The result may hold further deferred nodes. */
  readonly evaluate: (scope: EvaluationScope) => Node;
  /**
   * How it is mixed:
   * - `value`: it replaces, and is replaced, as a whole.
   * - `text`: the same, and it never gives an array or object, so a search need not evaluate it.
   * - `extendable`: a later layer's object merges into its result.
   * - `lazy`: it is mixed just as its result would be.
   * - `placeholder`: it stands for no value.
   */
  readonly role: 'value' | 'text' | 'extendable' | 'lazy' | 'placeholder';
  /**
   * Set if its result depends on the values of these keys and on nothing else, so that variants can
   * share it.
   */
  readonly reads: readonly KeyPath[] | undefined;
  /**
   * Set if this node is a postponed mix of two values, one of them a reference: the later value.
   */
  readonly upper?: Node;
  /**
   * Set by `!Runtime` and `!Mask`, which make their key a start-up key: the settings that the tag
   * gives it.
   */
  readonly startup?: Partial<StartupKeyModel<Node> & { fallback: Node }>;
}

/**
 * The value of a start-up key's variable or, if that is unset, `baked`: the value from the files.
 * `inner` is a path into the result, for a reference to a part of it.
 */
export interface KeyFormula {
  readonly kind: 'key';
  readonly key: StartupKeyModel<Node>;
  readonly baked: Node | undefined;
  /** True where this is the key itself, and false where it is a reference to the key. */
  readonly own: boolean;
  readonly inner: KeyPath;
}

/**
 * An optional object that no file sets. It exists, as `baked`, only if the variable of some
 * start-up key inside it is set.
 */
export interface SectionFormula {
  readonly kind: 'section';
  readonly path: KeyPath;
  readonly type: StartupKeyModel<Node>['type'];
  readonly baked: Node;
  /** Its value if no such variable is set, where a file gives a non-object (such as null) here. */
  readonly otherwise: Node | undefined;
  /**
   * Set where this stands for a value that a validator makes at start-up, and `baked` is its input.
   */
  readonly alwaysExists?: true;
}

/** Text, joined from its parts. */
export interface TextFormula {
  readonly kind: 'text';
  readonly parts: readonly (string | StartupValue)[];
  readonly urlEncoded?: true;
}

/**
 * A conditional string. `parts` is [the value to test, the result if it passes, the result if not].
 */
export interface ChoiceFormula {
  readonly kind: 'choice';
  readonly parts: readonly (string | StartupValue)[];
  /** An empty string is `set`, but not `filled`. */
  readonly test: 'set' | 'filled';
}

export type StartupFormula = KeyFormula | SectionFormula | TextFormula | ChoiceFormula;

/**
 * A value that is finished when the program starts. The `baked` value of a secret key must never be
 * written.
 */
export interface StartupValue extends NodeBase {
  readonly kind: 'startup';
  readonly formula: StartupFormula;
  /**
   * What a validator that runs at start-up makes of it while no variable is set, if that is known.
   */
  readonly result?: Node | undefined;
  /** The values and the characters in the formula, with every reference expanded. */
  readonly size: number;
  readonly textSize: number;
}

/** An export of a module, from `!Func` or `!Class`. */
export interface Export extends NodeBase {
  readonly kind: 'export';
  /** An absolute path, or the name of a package. */
  readonly module: string;
  readonly name: string;
  /** Its form in data: `<./file.ts#name>`. */
  readonly text: string;
  readonly load: () => unknown;
}

export type Node = Scalar | List | Mapping | Tagged | RuleNode | Deferred | StartupValue | Export;

/**
 * What a deferred node can look up while it is evaluated: one variant's mixed tree and parameters.
 */
export interface EvaluationScope {
  /**
   * The value at a path from the root, evaluated as by `open`. It throws if that evaluation fails.
   */
  find(path: KeyPath): Node | undefined;
  /**
   * Like `find`, but a missing key is an error that suggests similar keys. `keep` is a hint on how
   * to escape the text if no reference was meant.
   */
  get(path: KeyPath, at: Place, keep?: string): Node;
  param(name: string): string | undefined;
  /**
   * Whether the result is for a bundler, `gen --build` or `bake`. It is then not committed, and so
   * may depend on this machine's variables.
   */
  readonly isOverlaid: boolean;
  /** The mixed tree, with nothing resolved. Tell `noteRead` of what is read from it. */
  root(): Node;
  /**
   * Records that a result depends on the value at a path, and on all below it. `find` does so
   * itself.
   */
  noteRead(path: KeyPath): void;
  /** Evaluates a node until it is not deferred. Its children may still be. */
  open(node: Node): Node;
  /**
   * Like `open`, but gives `undefined` instead of a cycle error. For searches, such as JSONPath.
   */
  peek(node: Node): Node | undefined;
  /** Evaluates a node and all that it holds. */
  resolve(node: Node): Node;
  /** For warnings. An error is thrown, as a `Failure`. */
  readonly report: Report;
  /** The total size of the values that this variant's expressions have made, for the limits. */
  readonly expressionTotals: { values: number; characters: number };
  /** The tag that last included each file or variable in this variant, for finding cycles. */
  readonly includers: Map<string, Place>;
}

/** What a node's tag does, if it is one of those that other stages ask about. */
export function readTagAction(node: Node): Extract<WrittenForm, { kind: 'tag' }>['action'] {
  return node.kind === 'deferred' && node.form?.kind === 'tag' ? node.form.action : undefined;
}

export function isNull(node: Node | undefined): boolean {
  return node?.kind === 'scalar' && node.value === null;
}

/** A scalar's text as it was written, so that `1.10` stays `1.10`. */
export function getWrittenText({ raw, value }: Scalar): string {
  return raw ?? String(value);
}
