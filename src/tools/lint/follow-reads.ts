// Finds which configuration keys one source file reads, from its syntax alone. It starts at an
// import of a generated module, and follows variables, destructuring and property accesses: `const
// { db } = config; db.host` reads `db.host`.
import type { ts } from 'ts-morph';
import { getOrCreate } from '../../base/tree/memo.js';
import type { KeyPath } from '../../base/tree/path.js';

/** Expressions that have the value of the one inside them. */
const WRAPPERS = [
  'ParenthesizedExpression',
  'AsExpression',
  'SatisfiesExpression',
  'NonNullExpression',
  'AwaitExpression',
] as const;

/**
 * What a generated module exports. `constants` (`index` or a variant): `config` and each top-level
 * key. `current`: those, plus `get` and `has`. `functions` (`load` or `all`): functions that return
 * a configuration.
 */
export type ModuleKind = 'constants' | 'current' | 'functions';

/**
 * What an expression evaluates to: a generated module, a function that returns the configuration,
 * `get` or `has` (`getter`), or the value at a key path.
 */
type TrackedValue = ModuleKind | 'function' | 'getter' | KeyPath;

/** Called with a path that may be read, and the code that reads it. */
type OnRead = (path: KeyPath, at: ts.Node) => void;

/**
 * What `held.name` evaluates to. On a `constants` module, `config` gives the path `[]` and `db`
 * gives `['db']`. `undefined` means that it is not configuration.
 */
function trackMember(held: TrackedValue, name: string): TrackedValue | undefined {
  if (typeof held !== 'string') {
    return [...held, name];
  }
  if (name === 'default') {
    return held;
  }
  if (held === 'current' && (name === 'get' || name === 'has')) {
    return 'getter';
  }
  if (held !== 'constants' && held !== 'current') {
    return 'function';
  }
  if (name === 'params') {
    return undefined;
  }
  return name === 'config' ? [] : [name];
}

/** A path with more parts has too many readings to list, and counts as reading everything. */
const MOST_PARTS = 8;

/**
 * Lists the key paths that `get('a.b')` may mean, since a key may contain dots: `['a', 'b']` and
 * `['a.b']`.
 */
function listReadings(parts: readonly string[]): KeyPath[] {
  if (parts.length === 0 || parts.length > MOST_PARTS) {
    return [[]];
  }
  return parts.flatMap((_, i) => {
    const key = parts.slice(0, i + 1).join('.');
    return listReadings(parts.slice(i + 1)).map((rest) => [key, ...rest]);
  });
}

/**
 * Follows one file's uses of the generated modules. A use that it cannot follow, such as passing
 * `config.db` to a function, counts as reading all of that value. Variables are matched by name,
 * without scopes, which can only add reads.
 */
export class ReadFollower {
  readonly #ts: typeof ts;
  readonly #read: OnRead;
  readonly #uses = new Map<string, ts.Identifier[]>();
  readonly #bound = new Set<ts.Node>();

  constructor(compiler: typeof ts, file: ts.SourceFile, read: OnRead) {
    this.#ts = compiler;
    this.#read = read;
    const visit = (node: ts.Node): void => {
      if (compiler.isIdentifier(node) && this.#isUse(node)) {
        getOrCreate(this.#uses, node.text, () => []).push(node);
      }
      if (!compiler.isImportDeclaration(node)) {
        node.forEachChild(visit);
      }
    };
    visit(file);
  }

  /** Starts at a module specifier, and follows its import, export, `import()` or `require()`. */
  module({ parent }: ts.Node, kind: ModuleKind): void {
    const compiler = this.#ts;
    if (compiler.isImportDeclaration(parent)) {
      this.#import(parent, kind);
    } else if (compiler.isExportDeclaration(parent)) {
      this.#export(parent, kind);
    } else if (compiler.isCallExpression(parent)) {
      this.#follow(parent, kind);
    } else if (!compiler.isLiteralTypeNode(parent)) {
      this.#readWhole(kind, parent);
    }
  }

  #import({ importClause }: ts.ImportDeclaration, kind: ModuleKind): void {
    const { name, namedBindings: named } = importClause ?? {};
    if (name) {
      this.#bind(name, kind);
    }
    if (named && this.#ts.isNamespaceImport(named)) {
      return this.#bind(named.name, kind);
    }
    for (const each of named?.elements ?? []) {
      this.#bind(each.name, trackMember(kind, (each.propertyName ?? each.name).text));
    }
  }

  #export(declaration: ts.ExportDeclaration, kind: ModuleKind): void {
    const { isTypeOnly, exportClause } = declaration;
    if (isTypeOnly) {
      return;
    }
    if (!exportClause || !this.#ts.isNamedExports(exportClause)) {
      return this.#readWhole(kind, declaration);
    }
    for (const each of exportClause.elements) {
      if (!each.isTypeOnly) {
        this.#readWhole(trackMember(kind, (each.propertyName ?? each.name).text), each);
      }
    }
  }

  /**
   * Whether an identifier reads a variable, as opposed to declaring one or naming a property or
   * type.
   */
  #isUse(node: ts.Identifier): boolean {
    const { parent } = node;
    if (this.#ts.isShorthandPropertyAssignment(parent)) {
      return true;
    }
    if (this.#ts.isExportSpecifier(parent)) {
      return node === (parent.propertyName ?? parent.name);
    }
    const { name, propertyName } = parent as { name?: ts.Node; propertyName?: ts.Node };
    const isType =
      this.#ts.isTypeReferenceNode(parent) ||
      this.#ts.isTypeQueryNode(parent) ||
      this.#ts.isQualifiedName(parent);
    return node !== name && node !== propertyName && !isType;
  }

  #readWhole(held: TrackedValue | undefined, at: ts.Node): void {
    if (held !== undefined) {
      this.#read(typeof held === 'string' ? [] : held, at);
    }
  }

  #readLiteralKey(node: ts.Node): string | undefined {
    return this.#ts.isStringLiteralLike(node) || this.#ts.isNumericLiteral(node)
      ? node.text
      : undefined;
  }

  /**
   * Records the path passed to `get` or `has`. An argument that is not a literal may be any path.
   */
  #readByPath(argument: ts.Node | undefined, at: ts.Node): void {
    const path = argument && this.#readLiteralKey(argument);
    listReadings(path?.split('.') ?? []).forEach((reading) => this.#read(reading, at));
  }

  /** Follows each use of a variable, or of a pattern's variables, that is given `held`. */
  #bind(name: ts.BindingName, held: TrackedValue | undefined): void {
    if (held === undefined) {
      return;
    }
    // Matching by name can loop, as with `const db = db.main` in an inner scope.
    if (this.#bound.has(name) || this.#ts.isArrayBindingPattern(name)) {
      return this.#readWhole(held, name);
    }
    this.#bound.add(name);
    if (this.#ts.isIdentifier(name)) {
      return this.#uses.get(name.text)?.forEach((use) => this.#follow(use, held));
    }
    for (const element of name.elements) {
      const property = element.propertyName ?? element.name;
      const key = this.#ts.isIdentifier(property) ? property.text : this.#readLiteralKey(property);
      if (key === undefined || element.dotDotDotToken) {
        this.#readWhole(held, element);
      } else {
        this.#bind(element.name, trackMember(held, key));
      }
    }
  }

  /**
   * `node` evaluates to `held`. Climbs to its parent for as long as the value can be tracked, and
   * then records a read: `f(config.db.host)` climbs twice, and reads `db.host`.
   */
  #follow(node: ts.Node, held: TrackedValue | undefined): void {
    const { parent } = node;
    const compiler = this.#ts;
    if (held === undefined) {
      return;
    }
    if (WRAPPERS.some((name) => compiler.SyntaxKind[name] === parent.kind)) {
      return this.#follow(parent, held);
    }
    if (held === 'function' && this.#isCallee(node)) {
      return this.#follow(parent, []);
    }
    if (held === 'getter') {
      return this.#readByPath(
        this.#isCallee(node) ? (parent as ts.CallExpression).arguments[0] : undefined,
        node,
      );
    }
    const isMember =
      compiler.isPropertyAccessExpression(parent) || compiler.isElementAccessExpression(parent);
    if (isMember && parent.expression === node) {
      return this.#followMember(parent, held);
    }
    if (
      compiler.isVariableDeclaration(parent) &&
      !(compiler.getCombinedModifierFlags(parent) & compiler.ModifierFlags.Export)
    ) {
      return this.#bind(parent.name, held);
    }
    this.#readWhole(held, node);
  }

  /** Follows `value.name` or `value['name']`, where `value` evaluates to `held`. */
  #followMember(
    access: ts.PropertyAccessExpression | ts.ElementAccessExpression,
    held: TrackedValue,
  ): void {
    const key =
      'name' in access ? access.name.text : this.#readLiteralKey(access.argumentExpression);
    // A method can read all of its receiver, whether that is a section or the promise of
    // `import()`.
    const isMethod =
      this.#isCallee(access) &&
      (typeof held !== 'string' || /^(then|catch|finally)$/.test(key ?? ''));
    if (key === undefined || isMethod) {
      return this.#readWhole(held, access.expression);
    }
    this.#follow(access, trackMember(held, key));
  }

  #isCallee(node: ts.Node): boolean {
    return this.#ts.isCallExpression(node.parent) && node.parent.expression === node;
  }
}
