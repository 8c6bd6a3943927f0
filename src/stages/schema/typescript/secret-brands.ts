// Tracks `@secret` through computed types. TypeScript drops JSDoc as soon as it computes with a
// type, but it keeps a brand. So we compile a copy of the program in which each type with `@secret`
// is branded, as in `((string) & { __prebake_secret_0?: 1 })`, and the checker itself carries the
// brand to the keys.
import type { ts } from 'ts-morph';
import type { Place } from '../../../base/diagnostics/source.js';
import type { Program } from './program.js';
import { hasSecretTag } from './tags.js';
import type { ValidatorMarks } from './validator-marks.js';

/** The prefix of a brand's key. The brand's number follows it. */
const BRAND = '__prebake_secret_';

/** A limit, since a generic type may make new types forever. */
const MOST_TYPES = 5000;

/**
 * What a brand makes secret: the `whole` value, or only the listed keys of an object, which may
 * have gained others through `extends` or `&`. A `@secret` on `interface Login { user; password }`
 * covers those two keys, and not one that a subtype adds.
 */
export type Covered = readonly string[] | 'whole';

interface Insertion {
  readonly offset: number;
  readonly text: string;
}

/** Finds where the files need brands. */
class Brander {
  /** What each brand covers, by the brand's number. */
  readonly covered: Covered[] = [];
  readonly #program: Program;
  readonly #validators: ValidatorMarks;

  constructor(program: Program, validators: ValidatorMarks) {
    this.#program = program;
    this.#validators = validators;
  }

  /** Lists the text to insert into a file, in order of offset. */
  listInsertions(file: ts.SourceFile): Insertion[] {
    const { ts } = this.#program;
    const insertions: Insertion[] = [];
    const visit = (node: ts.Node, isInSecret: boolean): void => {
      const isTagged = hasSecretTag(this.#program, node);
      const isSecret = isInSecret || isTagged;
      if (isSecret && (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node))) {
        insertions.push({ offset: node.members.pos, text: this.#addBrand(node) });
      }
      const isDeclaredType = 'type' in node.parent && node.parent.type === node;
      // Brand a type that has the tag, the declared type of anything inside a tagged declaration,
      // and a type such as `Login['password']` that is taken from a secret.
      const needsBrand =
        (isTagged || (isInSecret && isDeclaredType) || this.#isPartOfSecret(node)) &&
        this.#canBeBranded(node);
      if (needsBrand) {
        // `any & Brand` is just `any`, so brand `keyof any` instead.
        const isAny = node.kind === ts.SyntaxKind.AnyKeyword;
        insertions.push({ offset: node.getStart(), text: isAny ? '((keyof ' : '((' });
      }
      node.forEachChild((child) => visit(child, isSecret));
      if (needsBrand) {
        insertions.push({ offset: node.end, text: `) & {${this.#addBrand(node)}})` });
      }
    };
    file.forEachChild((statement) => visit(statement, false));
    return insertions;
  }

  #canBeBranded(node: ts.Node): boolean {
    const { ts } = this.#program;
    const isNoType = [
      ts.isNamedTupleMember,
      ts.isRestTypeNode,
      ts.isOptionalTypeNode,
      ts.isTemplateLiteralTypeSpan,
      ts.isExpressionWithTypeArguments,
      ts.isTypePredicateNode,
    ].some((test) => test(node));
    return ts.isTypeNode(node) && !isNoType && !ts.isConstTypeReference(node);
  }

  /**
   * Whether a type is secret in a way that a brand would not carry: it is a part of a secret, a
   * secret enum, or a marked validator's type.
   */
  #isPartOfSecret(node: ts.Node): boolean {
    const { ts } = this.#program;
    if (ts.isIndexedAccessTypeNode(node)) {
      return this.#namesSecret(node.objectType);
    }
    // `typeof schema`, where `schema` is a validator, such as Zod's, that is marked `x-secret`. As
    // a type argument or before an index, it is the enclosing type that gets the brand.
    if (ts.isTypeQueryNode(node) && !ts.isTypeReferenceNode(node.parent)) {
      return !ts.isIndexedAccessTypeNode(node.parent) && this.#validators.isSecret(node);
    }
    if (!ts.isTypeReferenceNode(node)) {
      return false;
    }
    // `z.infer<typeof schema>`, `Pick<Secret, …>`, or the name of a secret enum.
    const [first] = node.typeArguments ?? [];
    if (first && ts.isTypeQueryNode(first)) {
      return this.#validators.isSecret(first);
    }
    return first
      ? node.typeName.getText() === 'Pick' && this.#namesSecret(first)
      : this.#listDeclarations(node).some(
          (one) => ts.isEnumDeclaration(one) && hasSecretTag(this.#program, one),
        );
  }

  #namesSecret(node: ts.Node): boolean {
    const declarations = this.#listDeclarations(node);
    return (
      declarations.some((one) => hasSecretTag(this.#program, one)) || this.#isPartOfSecret(node)
    );
  }

  #listDeclarations(node: ts.Node): ts.Declaration[] {
    const isReference = this.#program.ts.isTypeReferenceNode(node);
    return isReference ? this.#program.listDeclarations(node.typeName) : [];
  }

  /** Registers a new brand, and returns the text of its property. */
  #addBrand(node: ts.Node): string {
    return ` ${BRAND}${this.covered.push(this.#findCovered(node)) - 1}?: 1; `;
  }

  #findCovered(node: ts.Node): Covered {
    const { ts, checker } = this.#program;
    const type = checker.getTypeAtLocation(node);
    const hasFixedKeys = (part: ts.Type): boolean =>
      (part.flags & ts.TypeFlags.Object) !== 0 &&
      part.getProperties().length > 0 &&
      checker.getIndexInfosOfType(part).length === 0;
    const parts = type.isIntersection() ? type.types : [type];
    return parts.every(hasFixedKeys) ? type.getProperties().map(({ name }) => name) : 'whole';
  }
}

function insertAll(text: string, insertions: readonly Insertion[]): string {
  const pieces = insertions.map(
    ({ offset, text: added }, i) => text.slice(insertions[i - 1]?.offset ?? 0, offset) + added,
  );
  return pieces.join('') + text.slice(insertions.at(-1)?.offset);
}

/**
 * The copy of a program that has the brands. Its types say only what is secret: no model is made of
 * them.
 */
export class BrandedProgram {
  readonly program: Program;
  readonly #original: Program;
  readonly #covered: readonly Covered[];
  /** The inserted brands, by file name. */
  readonly #insertions = new Map<string, Insertion[]>();

  constructor(original: Program, validators: ValidatorMarks) {
    const brander = new Brander(original, validators);
    const texts = new Map<string, string>();
    for (const file of original.compiled.getSourceFiles()) {
      const isTypeScript = /\.[cm]?tsx?$/.test(file.fileName);
      // A package's file, unlike the user's own, needs brands only if it has the tag itself.
      const mayNeedBrands = original.isOwn(file) || file.text.includes('@secret');
      const insertions = isTypeScript && mayNeedBrands ? brander.listInsertions(file) : [];
      if (insertions.length > 0) {
        this.#insertions.set(file.fileName, insertions);
        texts.set(file.fileName, insertAll(file.text, insertions));
      }
    }
    this.#original = original;
    this.#covered = brander.covered;
    this.program = texts.size > 0 ? original.withTexts(texts) : original;
  }

  /** The members of a union, or the type itself, without `null` and `undefined`. */
  listMembers(type: ts.Type): ts.Type[] {
    const { Null, Undefined } = this.program.ts.TypeFlags;
    return (type.isUnion() ? type.types : [type]).filter(
      ({ flags }) => !(flags & (Null | Undefined)),
    );
  }

  /** What each brand of a type covers. */
  listCovered(type: ts.Type): Covered[] {
    const { TypeFlags } = this.program.ts;
    return this.listMembers(type).flatMap((member) => {
      if (member.flags & TypeFlags.TemplateLiteral) {
        return (member as ts.TemplateLiteralType).types.flatMap((gap) => this.listCovered(gap));
      }
      if (member.flags & TypeFlags.StringMapping) {
        return this.listCovered((member as ts.StringMappingType).type);
      }
      // `Record<keyof T, boolean>` has the name of a brand of `T`, but not its declaration.
      return member
        .getProperties()
        .filter(({ name, declarations }) => name.startsWith(BRAND) && declarations?.length)
        .map(({ name }) => this.#covered[Number(name.slice(BRAND.length))] ?? 'whole');
    });
  }

  /** The keys of an object, without its brands. */
  listKeys(type: ts.Type): ts.Symbol[] {
    return type.getProperties().filter(({ name }) => !name.startsWith(BRAND));
  }

  /** Whether a type, or a member of it, is secret with all of its keys. */
  isSecret(type: ts.Type): boolean {
    return this.listMembers(type).some((member) => {
      const covered = this.listCovered(member);
      if (covered.length === 0 || covered.includes('whole')) {
        return covered.length > 0;
      }
      const [keys, names] = [this.listKeys(member), covered.flat()];
      return keys.length > 0 && keys.every(({ name }) => names.includes(name));
    });
  }

  /**
   * Whether a key of an object is secret: by the object, by its type, or as a mapped type's source
   * declared it.
   */
  isSecretKey(object: ts.Type, key: ts.Symbol): boolean {
    const { ts, checker } = this.program;
    const declared = (key.declarations ?? [])
      .filter((one) => ts.isPropertySignature(one))
      .map((one) => checker.getTypeAtLocation(one));
    return (
      this.listCovered(object).some((keys) => keys === 'whole' || keys.includes(key.name)) ||
      [checker.getTypeOfSymbol(key), ...declared].some((type) => this.isSecret(type))
    );
  }

  /** The types of a list's items, or of a record's values. */
  listItemTypes(type: ts.Type): readonly ts.Type[] {
    const { checker } = this.program;
    if (checker.isTupleType(type)) {
      return checker.getTypeArguments(type as ts.TypeReference);
    }
    return checker.getIndexInfosOfType(type).map((index) => index.type);
  }

  /** These types, and those of all that they hold. */
  listInnerTypes(types: readonly ts.Type[]): Set<ts.Type> {
    const { ts, checker } = this.program;
    const reached = new Set(types.flatMap((type) => this.listMembers(type)));
    for (const type of reached) {
      if (type.flags & ts.TypeFlags.StructuredType && reached.size < MOST_TYPES) {
        const keys = this.listKeys(type).filter((key) => !this.program.isBuiltIn(key));
        [...keys.map((key) => checker.getTypeOfSymbol(key)), ...this.listItemTypes(type)]
          .flatMap((inner) => this.listMembers(inner))
          .forEach((inner) => reached.add(inner));
      }
    }
    return reached;
  }

  /** Maps a node of the branded copy back to its place in the user's file. */
  findPlace(node: ts.Node): Place {
    const file = node.getSourceFile();
    // Subtract each insertion that lies before the offset.
    const toOriginal = (branded: number): number =>
      (this.#insertions.get(file.fileName) ?? []).reduce(
        (at, { offset, text }) => (offset < at ? Math.max(offset, at - text.length) : at),
        branded,
      );
    const source = this.#original.getSource(
      this.#original.compiled.getSourceFile(file.fileName) ?? file,
    );
    return { source, start: toOriginal(node.getStart()), end: toOriginal(node.end) };
  }
}
