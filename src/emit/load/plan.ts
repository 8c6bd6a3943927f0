import { remember } from '../../tree/memo.js';
import { Flag, type Mapping, type Node } from '../../tree/node.js';
import { type KeyPath, showPath } from '../../tree/path.js';
import { childType, optionsOf, type Property, type Type } from '../../tree/type.js';
import type { Model, Variant } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { Code, data } from '../print/syntax.js';
import { AS_VALUE, block, isLate, printTree } from '../print/values.js';
import type { Gap, Key, Step } from './runtime.js';
import type { Shape } from './runtime-check.js';
import { type OpenKey, openKey } from './startup-keys.js';

/** What the runtime takes, with the keys that are absent spelt as `undefined`. */
type Loose<T> = { [K in keyof T]: T[K] | undefined };

/** Whether a schema asks more of a scalar than its kind. */
function hasRules(type: Type): boolean {
  const isRuled = (each: Type): boolean =>
    (each.enum ?? each.min ?? each.max ?? each.pattern ?? each.format) !== undefined;
  const options = optionsOf(type);
  return options.some((each) => each.place && isRuled(each)) && options.every(({ kind }) => kind !== 'export');
}

/** Turns a variant's late values into the plain data that the runtime follows. */
class Planner {
  readonly types: Loose<Shape>[][] = [];
  readonly keys: Loose<Key>[] = [];
  readonly #file: SourceFile;
  readonly #depth: number;
  readonly #allowsUnknown: boolean;
  readonly #typePlaces = new Map<Type, number>();
  readonly #keyPlaces = new Map<string, number>();

  constructor(file: SourceFile, depth: number, allowsUnknown: boolean) {
    this.#allowsUnknown = allowsUnknown;
    this.#file = file;
    this.#depth = depth;
  }

  gaps(node: Mapping, type: Type | undefined, path: KeyPath): Loose<Gap>[] {
    // JavaScript puts keys that are numbers first.
    return Object.entries(Object.fromEntries(node.entries)).flatMap(([key, child], at): Loose<Gap>[] => {
      if (!(child.flags & Flag.Late)) return [];
      const own = childType(type, key);
      if (!isLate(child)) return [{ key, inside: this.gaps(child as Mapping, own, [...path, key]) as Gap[] }];
      const isDerived = child.kind === 'late' && !('own' in child.recipe && child.recipe.own);
      const rules = isDerived && own && hasRules(own) ? this.#type(own, (child.flags & Flag.Secret) !== 0) : undefined;
      return [{ key, at, name: showPath([...path, key]), step: this.#step(child), type: rules }];
    });
  }

  #code(node: Node): Code {
    return new Code(printTree(node, AS_VALUE, this.#file, this.#depth));
  }

  #step(node: Node): Step {
    if (node.kind === 'export') return { imported: this.#code(node) };
    if (!(node.flags & (Flag.Late | Flag.Export))) return { value: this.#code(node) };
    if (node.kind === 'list') return { list: node.items.map((item) => this.#step(item)) };
    if (node.kind === 'mapping')
      return { entries: Array.from(node.entries, ([key, child]) => [key, this.#step(child)]) };
    if (node.kind !== 'late') return { value: this.#code(node) };
    const { recipe } = node;
    if ('parts' in recipe)
      return { text: recipe.parts.map((part) => (typeof part === 'string' ? part : this.#step(part))) };
    return { key: this.#key(openKey(recipe)), ...(recipe.inner.length > 0 && { inner: [...recipe.inner] }) };
  }

  #key({ key: { env, path, required, secret }, baked, type }: OpenKey): number {
    const name = showPath(path);
    return remember(this.#keyPlaces, name, () => {
      const key = {
        env,
        name,
        type: this.#type(type, secret),
        required: required || undefined,
        secret: secret || undefined,
      };
      return this.keys.push({ ...key, baked: baked && this.#step(baked) }) - 1;
    });
  }

  #type(type: Type, isSecret: boolean): number {
    let place = this.#typePlaces.get(type);
    if (place === undefined) {
      this.#typePlaces.set(type, (place = this.types.push([]) - 1));
      this.types[place] = optionsOf(type).map((option) => this.#shape(option, isSecret));
    }
    return place;
  }

  #shape(type: Type, isSecret: boolean): Loose<Shape> {
    const { kind, pattern, format, tuple, items, properties, values } = type;
    const place = (part: Type): number => this.#type(part, isSecret);
    const most = tuple && !items ? Math.min(tuple.length, Number(type.max ?? Infinity)) : type.max;
    const fields = Array.from(properties ?? [], ([key, property]) => ({
      key,
      type: place(property.type),
      required: property.required,
      default: isSecret ? undefined : this.#default(property),
    }));
    return {
      kind: kind === 'export' ? 'any' : kind,
      enum: type.enum,
      min: type.min ?? tuple?.length,
      max: most,
      pattern: pattern && [pattern.source, pattern.flags],
      format,
      tuple: tuple?.map(place),
      items: items && place(items),
      fields: fields.length > 0 ? fields : undefined,
      values: values ? place(values) : type.open ? place({ kind: 'any' }) : undefined,
      closed: (properties && !values && !type.open && !this.#allowsUnknown) || undefined,
    };
  }

  /** The default of a key inside a variable's JSON, if it is plain data. */
  #default({ default: node, secret }: Property): Code | undefined {
    const unfinished = Flag.Template | Flag.Tagged | Flag.Open | Flag.Secret;
    return node && !secret && !(node.flags & unfinished) ? this.#code(node) : undefined;
  }
}

/** The plan for `finish` that completes one variant, as code. */
export function printPlan(model: Model, { tree }: Variant, file: SourceFile, depth: number): string {
  const planner = new Planner(file, depth + 2, model.target.options.unknownKeys === 'infer');
  const gaps = planner.gaps(tree, model.type, []);
  const tables = Object.entries({ types: planner.types, keys: planner.keys, gaps }).map(([name, rows]) => {
    const lines = rows.map((row: unknown) => `${data(row)},`);
    return `${name}: ${block('[', lines, ']', depth + 1)},`;
  });
  return block('{', tables, '}', depth);
}
