// Finds `x-secret` and `x-env` marks in a validator's source code. A type like `z.infer<typeof
// app>` has no trace of them and the file is never run, so they are found in the syntax tree.
//
// A mark is metadata, as in `z.string().meta({ 'x-secret': true })`. `x-env` names the environment
// variable that a key is read from.
import type { ts } from 'ts-morph';
import type { Program } from './program.js';
import { hasSecretTag } from './tags.js';
import { visitDependencies } from './unrun-checks.js';

/** The names by which a type, Zod or Valibot leaves keys out, or replaces them. */
const SELECTS_KEYS = /^(Pick|Omit|pick|omit|keyof|extend|merge|shape|entries)$/;

/**
 * An `x-secret` or `x-env` property in a validator's metadata, with the keys that the search passed
 * through to reach it.
 */
interface FoundKeyword {
  readonly keyword: ts.Node;
  readonly through: readonly ts.Node[];
}

/** Which keys of a type ended up secret, and which did not. */
export interface FollowedKeys {
  /** The declarations of the keys that are secret. */
  readonly received: ReadonlySet<ts.Node>;
  /** The names of the keys that are not secret, and that no validator declares. */
  readonly openNames: ReadonlySet<string>;
}

export class ValidatorMarks {
  readonly #program: Program;

  constructor(program: Program) {
    this.#program = program;
  }

  /** Whether a key of a validator, or the value in a `typeof`, is surely marked as secret. */
  isSecret(node: ts.Node): boolean {
    const found = this.#find(node, 'x-secret');
    return found !== undefined && this.#readMark(found.keyword) === 'secret';
  }

  /** The variable that `x-env` names for a key of a validator. */
  findVariable(key: ts.Node): string | undefined {
    const { ts, checker } = this.#program;
    const keyword = this.#find(key, 'x-env')?.keyword;
    const isGiven = keyword && ts.isPropertyAssignment(keyword);
    const type = isGiven ? checker.getTypeAtLocation(keyword.initializer) : undefined;
    return type?.isStringLiteral() ? type.value : undefined;
  }

  /** Whether a mark is written inside a key, or is the one that the key's value has. */
  holdsMark(key: ts.Node, mark: ts.Node): boolean {
    const isInside = this.#program.ts.findAncestor(mark, (node) => node === key) !== undefined;
    return isInside || this.#find(key, 'x-secret')?.keyword === mark;
  }

  /**
   * Finds the marks that a type depends on but that made no key secret. A mark whose key was
   * deliberately left out is not lost.
   */
  findLost(root: ts.Symbol, { received, openNames }: FollowedKeys): ts.Node[] {
    const { ts } = this.#program;
    const reached: ts.Node[] = [];
    // Collects every syntax node of the user's that `root` depends on. `true` descends further.
    visitDependencies(this.#program, root, (node) => reached.push(node) > 0);
    const selectsKeys = reached.some(
      (node) =>
        (ts.isIdentifier(node) && SELECTS_KEYS.test(node.text)) ||
        ts.isIndexedAccessTypeNode(node) ||
        ts.isTypeOperatorNode(node),
    );
    // The keys through which a mark reached a secret key, as `a` does in `{ b: base.shape.a }`.
    const passedOn = new Set(
      [...received].flatMap((key) => this.#find(key, 'x-secret')?.through ?? []),
    );
    // A key is fine if its mark reached a secret key, or if it was left out on purpose: the source
    // selects keys somewhere, and the final type has no plain key of its name.
    const isKept = (key: ts.Node): boolean => {
      const name = ts.getNameOfDeclaration(key as ts.Declaration)?.getText() ?? '';
      return passedOn.has(key) || (selectsKeys && !openNames.has(name));
    };
    // Start with every mark as lost, and clear each that a key or a `typeof` uses. It is lost after
    // all (`unkept`) if that key neither became secret nor was left out on purpose.
    const users = reached.filter((node) => this.#isKey(node) || ts.isTypeQueryNode(node));
    const lost = new Set([...reached, ...this.#listLaterMarks(reached)]);
    const unkept: ts.Node[] = [];
    for (const user of users) {
      const keyword = this.#find(user, 'x-secret')?.keyword;
      if (keyword && this.#readMark(keyword) === 'secret') {
        lost.delete(keyword);
        unkept.push(...(this.#isKey(user) && !isKept(user) ? [keyword] : []));
      }
    }
    return [...new Set([...lost, ...unkept])]
      .filter((node) => this.#isKeyword(node, 'x-secret') || unkept.includes(node))
      .filter((node) => this.#readMark(node) !== 'none');
  }

  /**
   * The parts of statements such as `z.globalRegistry.add(token, { … })`, which mark a validator
   * afterwards.
   */
  #listLaterMarks(reached: readonly ts.Node[]): ts.Node[] {
    const { ts } = this.#program;
    const isReached = (node: ts.Node | undefined): boolean =>
      !!node && this.#program.listDeclarations(node).some((one) => reached.includes(one));
    return this.#program
      .ownFiles()
      .flatMap(({ statements }) => statements.filter(ts.isExpressionStatement))
      .map(({ expression }) => expression)
      .filter(ts.isCallExpression)
      .filter((call) => isReached(call.arguments[0]) || isReached(call.getFirstToken()))
      .flatMap((call) => this.#find(call, 'x-secret')?.keyword ?? []);
  }

  #isKey(node: ts.Node): boolean {
    const { ts } = this.#program;
    const isProperty = ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
    return isProperty || ts.isGetAccessor(node);
  }

  #isKeyword(node: ts.Node, name: string): boolean {
    const { ts } = this.#program;
    return (
      ts.isPropertyAssignment(node) && ts.isStringLiteral(node.name) && node.name.text === name
    );
  }

  /**
   * A mark is `unsure` if code decides on it. A key named `x-secret` whose value is no boolean is
   * no mark.
   */
  #readMark(keyword: ts.Node): 'secret' | 'unsure' | 'none' {
    const { ts, checker } = this.#program;
    // A variable with `@secret` in its JSDoc, which `#find` gives in place of a property.
    if (!ts.isPropertyAssignment(keyword)) {
      return 'secret';
    }
    const type = checker.getNonNullableType(checker.getTypeAtLocation(keyword.initializer));
    const value = checker.typeToString(type);
    if (value === 'false' || !(type.flags & ts.TypeFlags.BooleanLike)) {
      return 'none';
    }
    const isOnCondition = ts.findAncestor(
      keyword,
      (node) =>
        ts.isConditionalExpression(node) || ts.isIfStatement(node) || ts.isBinaryExpression(node),
    );
    return value === 'true' && !isOnCondition ? 'secret' : 'unsure';
  }

  /**
   * Finds the outermost keyword of this name that applies to the value itself, and not to a key
   * inside it.
   */
  #find(start: ts.Node, name: string): FoundKeyword | undefined {
    const { ts } = this.#program;
    const seen = new Set<ts.Node>();
    const search = (node: ts.Node, above: readonly ts.Node[]): FoundKeyword | undefined => {
      if (seen.has(node) || !this.#program.isOwn(node.getSourceFile())) {
        return undefined;
      }
      seen.add(node);
      const through = this.#isKey(node) ? [...above, node] : above;
      const isTagged =
        name === 'x-secret' &&
        ts.isVariableDeclaration(node) &&
        hasSecretTag(this.#program, node.parent.parent);
      const keyword = ts.isObjectLiteralExpression(node)
        ? node.properties.find((one) => this.#isKeyword(one, name))
        : undefined;
      if (isTagged || keyword) {
        return { keyword: keyword ?? node, through };
      }
      return this.#listSources(node).reduce<FoundKeyword | undefined>(
        (found, source) => found ?? search(source, through),
        undefined,
      );
    };
    return search(start, []);
  }

  /**
   * Lists the expressions and declarations that a value is built from, the last applied first. For
   * `base.meta(notes)`, those are `notes` and `base.meta`.
   */
  #listSources(node: ts.Node): ts.Node[] {
    const { ts, checker } = this.#program;
    const listValues = (name: ts.Node): ts.Node[] =>
      this.#program
        .listDeclarations(name)
        .filter(
          (one) =>
            this.#isKey(one) || ts.isVariableDeclaration(one) || ts.isFunctionDeclaration(one),
        )
        .filter((one) => this.#program.isOwn(one.getSourceFile()));
    if (ts.isIdentifier(node)) {
      return listValues(node);
    }
    if (ts.isShorthandPropertyAssignment(node)) {
      const value = checker.getShorthandAssignmentValueSymbol(node);
      return (value && this.#program.resolved(value).declarations) ?? [];
    }
    if (ts.isPropertyAccessExpression(node)) {
      const own = listValues(node.name);
      return own.length > 0 ? own : [node.expression];
    }
    if (ts.isObjectLiteralExpression(node)) {
      const spreads = node.properties.filter(ts.isSpreadAssignment);
      return spreads.map(({ expression }) => expression).filter(ts.isIdentifier);
    }
    if (ts.isCallExpression(node)) {
      // A function that takes the value, as that of `.refine()` does, is no part of the validator.
      const given = node.arguments.filter(
        (one) => !ts.isFunctionLike(one) || one.parameters.length === 0,
      );
      return [...given.toReversed(), node.expression];
    }
    const children: ts.Node[] = [];
    node.forEachChild((child) => void children.push(child));
    return children.filter((child) => !ts.isTypeNode(child));
  }
}
