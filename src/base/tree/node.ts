import type { Report } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import type { KeyRule, Primitive, StartupKeyModel } from '../types/model.js';
import type { KeyPath } from './path.js';

export type { Primitive };

type StartupKey = StartupKeyModel<Node>;

/** Facts about a node. A list or mapping has those of all it holds, so that a stage can skip what has no work for it. */
export const Flag = {
  /** Text that may hold a reference. Text without it is never scanned. */
  Template: 1,
  /** A YAML tag that is not yet compiled. */
  Tagged: 2,
  /** A rule for mixing, or a mapping that may be one. */
  Rule: 4,
  /** Deferred: still to be evaluated. */
  Deferred: 8,
  /** Text that has no type of its own (from a variable, an argument, INI…), and so takes its key's. */
  Untyped: 16,
  /** A plain YAML scalar, whose type a schema may decide from `raw`. */
  Plain: 32,
  /** A number that differs from the text in `raw` (`0123`, `1.10`, too many digits). It warns unless a schema decides. */
  ChangedNumber: 64,
  Secret: 128,
  /** The value of a start-up key, or made from one. */
  Startup: 256,
  /** Left open until the program starts. */
  AwaitsStartup: 512,
  Export: 1024,
  /** A mapping made from a nested name (`a__0__b`). It always merges, and its numbers address a list's items. */
  FromNestedName: 2048,
  /** Stands where a file that was read late proved to give no key. */
  Absent: 4096,
  /** Text that SOPS or dotenvx has encrypted. It is an error where it would be a value. */
  Ciphertext: 8192,
  /** A tag that includes a file. */
  Include: 16384,
  /** An include whose path holds a reference or a variable. */
  ComputedInclude: 32768,
  /** Stands in a committed variant for a value that only a build's variable gives. It has no value of its own. */
  AwaitsBuild: 65536,
} as const;

/** Nodes never change, so trees share them and stages remember their work by them. */
interface Base extends Place {
  readonly flags: number;
  /** The offsets of the key that holds it, in the same source; -1 if it has none there. */
  readonly keyStart: number;
  readonly keyEnd: number;
  /** What it overrode while mixing, and so on down the layers. */
  readonly overridden: Node | undefined;
}

/** Totals with aliases and references expanded, for the limits. */
interface Container extends Base {
  readonly size: number;
  readonly textSize: number;
  readonly depth: number;
}

export interface Scalar extends Base {
  readonly kind: 'scalar';
  readonly value: Primitive;
  /** The text that was typed, for a number, boolean or null that came from a file. */
  readonly raw: string | undefined;
}

export interface List extends Container {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

export interface Mapping extends Container {
  readonly kind: 'mapping';
  readonly entries: ReadonlyMap<string, Node>;
}

/** A YAML value with a tag of ours or a plugin's. A scalar argument is the text that was typed. */
export interface Tagged extends Base {
  readonly kind: 'tagged';
  /** With its `!`. */
  readonly tag: string;
  readonly value: Node;
}

/** A value with its own rule for mixing. Mixing leaves none behind. */
export interface Rule extends Base {
  readonly kind: 'rule';
  readonly rule: KeyRule;
  readonly value: Node | undefined;
}

/** How a deferred value was written. Ask this, and never match its text. */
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
  | { readonly kind: 'template'; readonly startsWithDollarForm: boolean }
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
export interface Deferred extends Base {
  readonly kind: 'deferred';
  /** As it was typed, for messages. */
  readonly text: string;
  /** Absent for a node that a source made, such as a file that is not read yet. */
  readonly form: WrittenForm | undefined;
  /** The result may hold further deferred nodes. */
  readonly evaluate: (scope: Scope) => Node;
  /**
   * `extendable`: a later mapping merges into its result. `lazy`: it is mixed just as its result would be.
   * `placeholder`: it stands for no value. Otherwise it replaces, and is replaced, whole; `text` adds that it gives no
   * list or mapping, so a search need not evaluate it.
   */
  readonly role: 'value' | 'text' | 'extendable' | 'lazy' | 'placeholder';
  /** Set if its result depends on the values of these keys and on nothing else, so that variants can share it. */
  readonly reads: readonly KeyPath[] | undefined;
  /** Set where mixing waits for a reference: the later of the two values. */
  readonly upper?: Node;
  /** Set by `!Runtime` and `!Mask`, which make their key a start-up key. */
  readonly startup?: Partial<StartupKey & { fallback: Node }>;
}

/** A key's variable, else `baked`; then the part at `inner`. */
export interface KeyFormula {
  readonly kind: 'key';
  readonly key: StartupKey;
  readonly baked: Node | undefined;
  /** False for a reference to the key. */
  readonly own: boolean;
  readonly inner: KeyPath;
}

/** An optional section that no file sets. It has no variable: it is `baked` if a key inside has one. */
export interface SectionFormula {
  readonly kind: 'section';
  readonly path: KeyPath;
  readonly type: StartupKey['type'];
  readonly baked: Node;
  /** What it is if none has, where a file gives something other than an object in its place. */
  readonly otherwise: Node | undefined;
  /** Set where this stands for a value that a validator makes at start-up, and `baked` is its input. */
  readonly alwaysExists?: true;
}

/** Text, joined from its parts. */
export interface TextFormula {
  readonly kind: 'text';
  readonly parts: readonly (string | StartupValue)[];
  readonly urlEncoded?: true;
}

/** Text that is the second part if the first passes the test, and else the third. */
export interface ChoiceFormula {
  readonly kind: 'choice';
  readonly parts: readonly (string | StartupValue)[];
  /** An empty text is `set`, but not `filled`. */
  readonly test: 'set' | 'filled';
}

export type StartupFormula = KeyFormula | SectionFormula | TextFormula | ChoiceFormula;

/** A value that is finished when the program starts. The `baked` value of a secret key must never be written. */
export interface StartupValue extends Base {
  readonly kind: 'startup';
  readonly formula: StartupFormula;
  /** What a validator that runs at start-up makes of it while no variable is set, if that is known. */
  readonly result?: Node | undefined;
  /** The values and the characters in the formula, with every reference expanded. */
  readonly size: number;
  readonly textSize: number;
}

/** An export of a module, from `!Func` or `!Class`. */
export interface Export extends Base {
  readonly kind: 'export';
  /** An absolute path, or the name of a package. */
  readonly module: string;
  readonly name: string;
  /** Its form in data: `<./file.ts#name>`. */
  readonly text: string;
  readonly load: () => unknown;
}

export type Node = Scalar | List | Mapping | Tagged | Rule | Deferred | StartupValue | Export;

/** What a deferred node may ask of the variant that it is evaluated in. */
export interface Scope {
  /** The value at a path from the root, opened: its children may still be deferred. One that fails throws. */
  find(path: KeyPath): Node | undefined;
  /** The same, but a missing key fails with the nearest keys. `keep` says how to keep the text as typed. */
  get(path: KeyPath, at: Place, keep?: string): Node;
  param(name: string): string | undefined;
  /** Whether this is the active variant of a bundler, `gen --build` or `bake`, which is not committed. */
  readonly isOverlaid: boolean;
  /** The mixed tree, with nothing resolved. Tell `noteRead` of what is read from it. */
  root(): Node;
  /** Records that a result depends on the value at a path, and on all below it. `find` does so itself. */
  noteRead(path: KeyPath): void;
  /** Evaluates a node until it is not deferred. Its children may still be. */
  open(node: Node): Node;
  /** The same, for a search: nothing, and no failure, if the node needs a value that is being evaluated. */
  peek(node: Node): Node | undefined;
  /** Evaluates a node and all that it holds. */
  resolve(node: Node): Node;
  /** For warnings. An error is thrown, as a `Failure`. */
  readonly report: Report;
}

/** What a node's tag does, if it is one of those that other stages ask about. */
export function readTagAction(node: Node): Extract<WrittenForm, { kind: 'tag' }>['action'] {
  return node.kind === 'deferred' && node.form?.kind === 'tag' ? node.form.action : undefined;
}

export function isNull(node: Node | undefined): boolean {
  return node?.kind === 'scalar' && node.value === null;
}

/** A scalar as the text that was typed, so that `1.10` stays `1.10`. */
export function typedText({ raw, value }: Scalar): string {
  return raw ?? String(value);
}
