import type { ts } from 'ts-morph';
import { remember } from '../../base/tree/memo.js';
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
 * `constants`: `index` or a variant. `current`: the same, with `get` and `has`. `functions`: `load` or `all`, whose
 * exports give a configuration.
 */
export type ModuleKind = 'constants' | 'current' | 'functions';

/** What an expression stands for: a generated module, one of its functions, or a part of the configuration. */
type Held = ModuleKind | 'function' | 'getter' | KeyPath;

/** Told of a part of the configuration that may be read, and of the code that does so. */
type OnRead = (path: KeyPath, at: ts.Node) => void;

function memberOf(held: Held, name: string): Held | undefined {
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

/** Past this many parts, a path has too many readings to list. */
const MOST_PARTS = 8;

/** Every path that the parts of `get('a.b')` may spell, since a key may hold dots: `a` then `b`, and `a.b`. */
function readingsOf(parts: readonly string[]): KeyPath[] {
  if (parts.length === 0 || parts.length > MOST_PARTS) {
    return [[]];
  }
  return parts.flatMap((_, i) => {
    const key = parts.slice(0, i + 1).join('.');
    return readingsOf(parts.slice(i + 1)).map((rest) => [key, ...rest]);
  });
}

/**
 * Follows what one file does with the generated modules. Whatever it cannot follow counts as a read of the whole part.
 * Variables are told apart by name alone, which can only add reads.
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
        remember(this.#uses, node.text, () => []).push(node);
      }
      if (!compiler.isImportDeclaration(node)) {
        node.forEachChild(visit);
      }
    };
    visit(file);
  }

  /** Follows the import, export, `import()` or `require()` that a module's name stands in. */
  module({ parent }: ts.Node, kind: ModuleKind): void {
    const compiler = this.#ts;
    if (compiler.isImportDeclaration(parent)) {
      this.#import(parent, kind);
    } else if (compiler.isExportDeclaration(parent)) {
      this.#export(parent, kind);
    } else if (compiler.isCallExpression(parent)) {
      this.#follow(parent, kind);
    } else if (!compiler.isLiteralTypeNode(parent)) {
      this.#escape(kind, parent);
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
      this.#bind(each.name, memberOf(kind, (each.propertyName ?? each.name).text));
    }
  }

  #export(declaration: ts.ExportDeclaration, kind: ModuleKind): void {
    const { isTypeOnly, exportClause } = declaration;
    if (isTypeOnly) {
      return;
    }
    if (!exportClause || !this.#ts.isNamedExports(exportClause)) {
      return this.#escape(kind, declaration);
    }
    for (const each of exportClause.elements) {
      if (!each.isTypeOnly) {
        this.#escape(memberOf(kind, (each.propertyName ?? each.name).text), each);
      }
    }
  }

  /** Whether a name stands for a variable here, and does not declare one or name a property. */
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

  #escape(held: Held | undefined, at: ts.Node): void {
    if (held !== undefined) {
      this.#read(typeof held === 'string' ? [] : held, at);
    }
  }

  #keyOf(node: ts.Node): string | undefined {
    return this.#ts.isStringLiteralLike(node) || this.#ts.isNumericLiteral(node)
      ? node.text
      : undefined;
  }

  /** The argument of `get` or `has`. One that is not a literal may be any path. */
  #readByPath(argument: ts.Node | undefined, at: ts.Node): void {
    const path = argument && this.#keyOf(argument);
    readingsOf(path?.split('.') ?? []).forEach((reading) => this.#read(reading, at));
  }

  #bind(name: ts.BindingName, held: Held | undefined): void {
    if (held === undefined) {
      return;
    }
    // Names alone can lead in a circle, as in `const db = db.main` in an inner scope.
    if (this.#bound.has(name) || this.#ts.isArrayBindingPattern(name)) {
      return this.#escape(held, name);
    }
    this.#bound.add(name);
    if (this.#ts.isIdentifier(name)) {
      return this.#uses.get(name.text)?.forEach((use) => this.#follow(use, held));
    }
    for (const element of name.elements) {
      const property = element.propertyName ?? element.name;
      const key = this.#ts.isIdentifier(property) ? property.text : this.#keyOf(property);
      if (key === undefined || element.dotDotDotToken) {
        this.#escape(held, element);
      } else {
        this.#bind(element.name, memberOf(held, key));
      }
    }
  }

  #follow(node: ts.Node, held: Held | undefined): void {
    const { parent } = node;
    const compiler = this.#ts;
    if (held === undefined) {
      return;
    }
    if (WRAPPERS.some((name) => compiler.SyntaxKind[name] === parent.kind)) {
      return this.#follow(parent, held);
    }
    const isCallee = (callee: ts.Node): boolean =>
      compiler.isCallExpression(callee.parent) && callee.parent.expression === callee;
    if (held === 'function' && isCallee(node)) {
      return this.#follow(parent, []);
    }
    if (held === 'getter') {
      return this.#readByPath(
        isCallee(node) ? (parent as ts.CallExpression).arguments[0] : undefined,
        node,
      );
    }
    const isMember =
      compiler.isPropertyAccessExpression(parent) || compiler.isElementAccessExpression(parent);
    if (isMember && parent.expression === node) {
      const key = 'name' in parent ? parent.name.text : this.#keyOf(parent.argumentExpression);
      // A method is given the whole of what it is called on, be that a section or the promise of `import()`.
      const isMethod =
        isCallee(parent) && (typeof held !== 'string' || /^(then|catch|finally)$/.test(key ?? ''));
      if (key === undefined || isMethod) {
        return this.#escape(held, node);
      }
      return this.#follow(parent, memberOf(held, key));
    }
    if (
      compiler.isVariableDeclaration(parent) &&
      !(compiler.getCombinedModifierFlags(parent) & compiler.ModifierFlags.Export)
    ) {
      return this.#bind(parent.name, held);
    }
    this.#escape(held, node);
  }
}
