// Converts a TypeScript type into our `Type` model, using the compiler's checker. JSDoc tags such
// as `@default` and `@min` become the model's notes and bounds.
//
// Notes describe a key (`default`, `env`, `secret`), and bounds restrict its value (`min`,
// `pattern`).

import type { ts } from 'ts-morph';
import { error, fail, type Report } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { literal, mapping } from '../../../base/tree/build.js';
import { describePath } from '../../../base/tree/describe.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { listUnionMembers, type Type } from '../../../base/types/type.js';
import { applyBounds, makeLiteralTypes, makeUnion, copyWithoutName } from '../bound.js';
import { Keywords, type Notes } from '../keywords.js';
import type { Program } from './program.js';
import { readLiteralValue, describeNonData, modelSimpleType } from './simple-types.js';
import { readJsDocTags } from './tags.js';
import { innerNode, listWrittenMembers, followAliases } from './written.js';

/** Limits, since a generic type may make new types forever. */
const [DEEPEST, MOST_OBJECTS] = [100, 50_000];

/** Where a type is used. */
interface TypeOccurrence {
  readonly path: KeyPath;
  readonly place: Place;
  /**
   * The type as it is written there. The checker forgets simple aliases and the order of a union.
   */
  readonly node?: ts.TypeNode | undefined;
}

/** Builds the model of a TypeScript type. */
export class TypeScriptModeller {
  readonly #program: Program;
  readonly #report: Report;
  readonly #known = new Map<ts.Type, Type>();
  readonly #tags = new Map<ts.Node, Map<string, Node>>();
  /** Keys are read after their parent's type exists, so that a type may hold itself. */
  readonly #later: (() => void)[] = [];

  constructor(program: Program, report: Report) {
    this.#program = program;
    this.#report = report;
  }

  model(root: ts.Type, place: Place, node: ts.TypeNode | undefined): Type {
    const type = this.#modelType(root, { path: [], place, node });
    for (const step of this.#later) {
      step();
    }
    return type;
  }

  /**
   * Models a type, and applies the JSDoc tags of its declarations and of the aliases that they use.
   */
  #declare(
    given: ts.Type,
    use: TypeOccurrence,
    declarations: readonly ts.Node[] = [],
  ): Notes & { type: Type } {
    // With `type Port = number`, `Port | null` gives the alias `Port` and the node `number`.
    const { aliases, node } = followAliases(this.#program, use.node);
    const tags = new Map(
      [...declarations, ...aliases]
        .reverse()
        .flatMap((one) => [
          ...getOrCreate(this.#tags, one, () => readJsDocTags(this.#program, one, this.#report)),
        ]),
    );
    let type = this.#modelType(given, { ...use, node });
    if (tags.size === 0) {
      return { type };
    }
    const keywords = new Keywords(mapping(tags, use.place), this.#report);
    if (keywords.bool('integer')) {
      type = asInteger(type);
    }
    const [bounds, notes] = [keywords.bounds(), keywords.notes()];
    if (notes.default) {
      notes.default = this.#enumMember(notes.default, given);
    }
    return { ...notes, type: bounds ? applyBounds(type, bounds, this.#report) : type };
  }

  /** Resolves a default that names an enum member, as in `@default Level.Info`. */
  #enumMember(node: Node, type: ts.Type): Node {
    const name =
      node.kind === 'scalar' ? /^[\w$.]+\.([\w$]+)$/.exec(String(node.value))?.[1] : undefined;
    const member = (type.isUnion() ? type.types : [type]).find(
      (one) => name && one.getSymbol()?.name === name,
    );
    const value = member && readLiteralValue(this.#program, member);
    return value === undefined ? node : literal(value, node);
  }

  #modelType(type: ts.Type, use: TypeOccurrence): Type {
    const known = this.#known.get(type);
    if (known) {
      return known;
    }
    if (use.path.length > DEEPEST || this.#known.size > MOST_OBJECTS) {
      fail(
        'bad-schema',
        'this type grows without end',
        use.place,
        'let it refer to itself with the same arguments',
      );
    }
    if (type.isUnion()) {
      return this.#union(type, use);
    }
    const value = readLiteralValue(this.#program, type);
    const simple =
      value === undefined ? modelSimpleType(this.#program, type) : makeLiteralTypes([value])[0];
    if (simple) {
      return { ...simple, place: use.place };
    }
    const what = describeNonData(this.#program, type);
    if (what !== undefined) {
      const message = `${describePath(use.path)} is ${what}, which cannot be configuration`;
      this.#report(
        error(
          'bad-schema',
          message,
          use.place,
          'use a string, a number, a boolean, null, an array or an object',
        ),
      );
      return { kind: 'any' };
    }
    const { checker } = this.#program;
    return checker.isArrayType(type) || checker.isTupleType(type)
      ? this.#list(type, use)
      : this.#object(type, use);
  }

  /** Names and registers a model before its parts are read, so that they can refer back to it. */
  #begin(type: ts.Type, model: Type): Type {
    const { aliasSymbol } = type;
    const symbol = aliasSymbol ?? type.getSymbol();
    if (symbol && !symbol.name.startsWith('__') && !this.#program.isBuiltIn(symbol)) {
      // Only a type from the user's files keeps its name, and not one from a package.
      const isOwn = symbol.declarations?.some((one) => this.#program.isOwn(one.getSourceFile()));
      if (isOwn) {
        model.name = symbol.name;
      }
    }
    // Do not cache anonymous arrays or records: TypeScript has one `number[]`, but the tags on its
    // items' alias differ between uses.
    const hasKeys = model.kind === 'object' && type.getProperties().length > 0;
    if (
      hasKeys ||
      model.name !== undefined ||
      (aliasSymbol && !this.#program.isBuiltIn(aliasSymbol))
    ) {
      this.#known.set(type, model);
    }
    return model;
  }

  /**
   * Models a union without its `undefined`. Literals are grouped by kind, so `'a' | 'b' | Db` has
   * two members, and `true | false` is plain `bool`.
   */
  #union(type: ts.UnionType, use: TypeOccurrence): Type {
    const { ts } = this.#program;
    // Each member's syntax, by its type, in the written order.
    const written = listWrittenMembers(this.#program, use.node);
    const present = type.types.filter(
      ({ flags }) => !(flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Void)),
    );
    const members = new Set([
      ...[...written.keys()].filter((one) => present.includes(one)),
      ...present,
    ]);
    const values = [...members]
      .map((one) => readLiteralValue(this.#program, one))
      .filter((value) => value !== undefined);
    const literals = makeLiteralTypes(values, { place: use.place });
    for (const one of literals) {
      if (one.kind === 'bool' && one.enum?.length === 2) {
        delete one.enum;
      }
    }
    const others = [...members].filter((one) => readLiteralValue(this.#program, one) === undefined);
    if (others.length === 0) {
      return makeUnion(literals, use.place);
    }
    const option = (one: ts.Type): Type =>
      this.#declare(one, { ...use, node: written.get(one) }).type;
    if (members.size === 1) {
      return makeUnion(others.map(option));
    }
    const union = this.#begin(type, { kind: 'union', place: use.place });
    const rank = (one: Type): number => Number(one.kind === 'null');
    union.options = [...literals, ...others.map(option)].sort((a, b) => rank(a) - rank(b));
    return union;
  }

  /** Models an array's item or a record's value, and gives its JSDoc notes to `parent`. */
  #each(parent: Type, type: ts.Type, use: TypeOccurrence, declaration?: ts.Node): Type {
    const inner = { ...use, path: [...use.path, '*'] };
    const { type: model, ...notes } = this.#declare(type, inner, declaration && [declaration]);
    parent.each = { ...parent.each, ...notes, place: use.place };
    return model;
  }

  #list(type: ts.Type, use: TypeOccurrence): Type {
    const { ts, checker } = this.#program;
    const model = this.#begin(type, { kind: 'array', place: use.place });
    const flags = checker.isTupleType(type)
      ? (type as ts.TupleTypeReference).target.elementFlags
      : [ts.ElementFlags.Rest];
    const items = checker
      .getTypeArguments(type as ts.TypeReference)
      .slice(0, flags.length)
      .map((item, i) =>
        this.#each(model, item, { ...use, node: innerNode(this.#program, use.node, i) }),
      );
    // `[string, ...number[]]` gives `tuple: [string]` and `items: number`. A plain array is all
    // rest.
    const rest = flags.findIndex((flag) => flag & ts.ElementFlags.Variable);
    if (rest !== 0) {
      model.tuple = rest < 0 ? items : items.slice(0, rest);
    }
    if (rest >= 0) {
      model.items = makeUnion(items.slice(rest), use.place);
    }
    const least = flags.filter((flag) => flag & ts.ElementFlags.Required).length;
    if (least !== (model.tuple?.length ?? 0)) {
      model.min = least;
    }
    return model;
  }

  #object(type: ts.Type, use: TypeOccurrence): Type {
    const { ts, checker } = this.#program;
    const model = this.#begin(type, { kind: 'object', place: use.place, properties: new Map() });
    // A key that is a symbol is a brand.
    const symbols = type
      .getProperties()
      .filter(({ escapedName }) => !/^__[@#]/.test(String(escapedName)));
    const [index] = checker
      .getIndexInfosOfType(type)
      .filter(({ keyType }) => !(keyType.flags & ts.TypeFlags.ESSymbol));
    if (index && !(index.type.flags & ts.TypeFlags.Never)) {
      const node = index.declaration?.type ?? innerNode(this.#program, use.node);
      model.values = this.#each(model, index.type, { ...use, node }, index.declaration);
    } else if (!index && symbols.length === 0) {
      // `{}` accepts any keys, and `open` has their types inferred from the values.
      Object.assign(model, { values: { kind: 'any' }, open: true });
    }
    this.#later.push(() => symbols.forEach((symbol) => this.#property(model, symbol, use)));
    return model;
  }

  /**
   * Finds the places of a key and of its type. A key declared in a package gets the place of
   * `outer`.
   */
  #locateProperty(symbol: ts.Symbol, outer: TypeOccurrence): { place: Place; use: TypeOccurrence } {
    const { ts } = this.#program;
    const [first] = symbol.declarations ?? [];
    const node =
      first && (ts.isPropertySignature(first) || ts.isPropertyDeclaration(first))
        ? first.type
        : undefined;
    const name =
      first &&
      this.#program.isOwn(first.getSourceFile()) &&
      (ts.getNameOfDeclaration(first) ?? first);
    const place = name ? this.#program.getPlace(name) : outer.place;
    const use = {
      path: [...outer.path, symbol.name],
      place: name && node ? this.#program.getPlace(node) : place,
      node,
    };
    return { place, use };
  }

  #property(parent: Type, symbol: ts.Symbol, outer: TypeOccurrence): void {
    const { ts, checker } = this.#program;
    const type = checker.getTypeOfSymbol(symbol);
    // `key?: never` says that a member of a union lacks the key.
    if (
      type.flags & ts.TypeFlags.Undefined ||
      (type.flags & ts.TypeFlags.Never && symbol.flags & ts.SymbolFlags.Optional)
    ) {
      return;
    }
    const declarations = symbol.declarations ?? [];
    const { place, use } = this.#locateProperty(symbol, outer);
    const mayLack =
      type.isUnion() && type.types.some(({ flags }) => flags & ts.TypeFlags.Undefined);
    const required = !(symbol.flags & ts.SymbolFlags.Optional) && !mayLack;
    parent.properties?.set(symbol.name, {
      ...this.#declare(type, use, declarations),
      required,
      place,
    });
  }
}

/**
 * Applies `@integer` to a number, or to an array's numbers. TypeScript itself has no integer type.
 */
function asInteger(type: Type): Type {
  const change = (option: Type): Type => {
    if (option.kind === 'float') {
      return { ...option, kind: 'int' };
    }
    const { items, tuple } = option;
    const inner = (item: Type): Type => (item.kind === 'float' ? change(item) : item);
    if (option.kind !== 'array') {
      return option;
    }
    return {
      ...copyWithoutName(option),
      ...(items && { items: inner(items) }),
      ...(tuple && { tuple: tuple.map(inner) }),
    };
  };
  return makeUnion(listUnionMembers(type).map(change), type.place);
}
