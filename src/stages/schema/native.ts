// Reads a schema in prebake's native format, such as `port: { type: int, default: 80 }`, into a
// `Type`. Named types are declared under `__types__`. A mistake is reported and read as `any`, so
// that one run finds them all.

import { error, type Places, type Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { findNearestName, suggestName } from '../../base/diagnostics/wording.js';
import { getKeyPlace, mapping } from '../../base/tree/build.js';
import { describeNode } from '../../base/tree/describe.js';
import { listSettingItems } from '../../base/options/fields.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import { listUnionMembers, type Property, type Type } from '../../base/types/type.js';
import { applyBounds, applyBoundsInPlace, makeUnion } from './bound.js';
import { omitUndefined, entryPlace, Keywords, mergeNotes, type Notes } from './keywords.js';
import {
  KEYWORDS,
  KINDS,
  OTHER_NAMES,
  PLAIN_KEYWORDS,
  SCALAR_KINDS,
  splitDeclaration,
} from './native-parts.js';

/**
 * A fixed-length array longer than this is not made a tuple, as its generated type would be
 * unreadable.
 */
const LONGEST_TUPLE = 256;

type NativeDeclaration = Notes & { type: Type; required?: boolean };

class NativeReader {
  readonly #report: Report;
  readonly #optional: boolean;
  readonly #types: ReadonlyMap<string, Node>;
  /**
   * The named types read so far. One is undefined while it is being read, which reveals a cycle.
   */
  readonly #named = new Map<string, NativeDeclaration | undefined>();
  /** Children are read after their parent's type exists, so that a type may hold itself. */
  readonly #later: (() => void)[] = [];

  constructor(types: ReadonlyMap<string, Node>, optional: boolean, report: Report) {
    this.#types = types;
    this.#optional = optional;
    this.#report = report;
  }

  read(root: Mapping): Type {
    const type: Type = { kind: 'object', properties: new Map() };
    for (const [name, node] of this.#types) {
      if (KINDS.some((kind) => kind === name)) {
        this.#reportMistake(`\`${name}\` is a built-in type`, getKeyPlace(node), 'rename it');
      } else {
        this.#lookUp(name, node, node);
      }
    }
    const { children, keywords } = splitDeclaration(root, 'top', this.#types);
    for (const [key, node] of keywords) {
      // At the root, only `description` and `type: object` are keywords. Anything else declares a
      // key.
      const isTrue =
        key === 'description' ||
        (key === 'type' && node.kind === 'scalar' && node.value === 'object');
      if (!isTrue) {
        children.set(key, node);
      }
    }
    this.#addChildren(type, children);
    for (const step of this.#later) {
      step();
    }
    return type;
  }

  #reportMistake(message: string, at: Places, hint?: string): NativeDeclaration {
    this.#report(error('bad-schema', message, at, hint));
    return { type: { kind: 'any' } };
  }

  #lookUp(name: string, node: Node, at: Place): NativeDeclaration {
    if (this.#named.has(name)) {
      return (
        this.#named.get(name) ??
        this.#reportMistake(`the type \`${name}\` is defined by itself`, at, 'give it a base type')
      );
    }
    this.#named.set(name, undefined);
    const declared = this.#declare(node, `the type \`${name}\``);
    declared.type.name ??= name;
    this.#named.set(name, declared);
    return declared;
  }

  #member(node: Node, place: Place): NativeDeclaration | undefined {
    const name = node.kind === 'scalar' ? String(node.value) : undefined;
    const kind = KINDS.find((known) => known === name);
    if (kind) {
      return { type: { kind, place } };
    }
    const named = name === undefined ? undefined : this.#types.get(name);
    if (name !== undefined && named) {
      return this.#lookUp(name, named, node);
    }
    if (name === undefined) {
      this.#reportMistake(
        `\`type\` must be a name or an array of names, but it has ${describeNode(node)}`,
        node,
      );
    } else {
      const other = OTHER_NAMES.get(name.toLowerCase());
      const hint = other
        ? `did you mean \`${other}\`?`
        : suggestName(name, [...KINDS, ...this.#types.keys()]);
      this.#reportMistake(`there is no type \`${name}\``, node, hint);
    }
    return undefined;
  }

  /**
   * Reads the names under `type`, as in `type: [string, Port]`. Returns undefined after a mistake.
   */
  #members(node: Node, what: string): NativeDeclaration[] | undefined {
    if (node.kind !== 'mapping') {
      const name = node.kind === 'scalar' && KINDS.find((kind) => kind === node.value);
      const message = `${what} must be declared by an object with a \`type\`, but it is ${describeNode(node)}`;
      return void this.#reportMistake(message, node, `write \`{ type: "${name || 'string'}" }\``);
    }
    const names = node.entries.get('type');
    // `type: { … }` declares a child named `type`, so this is an object.
    if (names?.kind === 'mapping') {
      return [{ type: { kind: 'object', place: getKeyPlace(node) } }];
    }
    if (!names || listSettingItems(names).length === 0) {
      const typo = findNearestName('type', node.entries.keys());
      const isSection = [...node.entries.values()].some((child) => child.kind === 'mapping');
      const hint = typo
        ? `is \`${typo}\` meant to be \`type\`?`
        : `add \`type: "${isSection ? 'object' : 'string'}"\``;
      return void this.#reportMistake(`${what} has no \`type\``, getKeyPlace(node), hint);
    }
    const members = listSettingItems(names).map((name) => this.#member(name, entryPlace(names)));
    return members.every((member) => member !== undefined) ? members : undefined;
  }

  /**
   * A fast path for the common declaration: one built-in scalar type, with nothing to inherit and
   * no children.
   */
  #declareScalar(node: Mapping, what: string): NativeDeclaration | undefined {
    const name = node.entries.get('type');
    const kind = name?.kind === 'scalar' ? SCALAR_KINDS.get(name.value) : undefined;
    if (!name || !kind) {
      return undefined;
    }
    const type: Type = { kind, place: entryPlace(name) };
    if (node.entries.size === 1) {
      return { type };
    }
    if (node.entries.has('nullable') || node.entries.has('required')) {
      return undefined;
    }
    this.#checkKeywords(node.entries, [kind], what);
    const keywords = new Keywords(node, this.#report);
    const bounds = keywords.bounds(type);
    return Object.assign(keywords.notes(), {
      type: bounds ? applyBoundsInPlace(type, bounds, this.#report) : type,
    });
  }

  /**
   * Reads one declaration. It may extend a named type, as `{ type: Port, max: 99 }` does; that type
   * is then copied, and its notes (`default`, `env`, …) are inherited.
   */
  #declare(node: Node, what: string): NativeDeclaration {
    const scalar = node.kind === 'mapping' && this.#declareScalar(node, what);
    if (scalar) {
      return scalar;
    }
    const members = this.#members(node, what);
    if (!members || node.kind !== 'mapping') {
      return { type: { kind: 'any' } };
    }
    // The span of `type: …`. A built-in type gets it as its `place`, or the key's place if it is an
    // implied object. `isNew` relies on that.
    const place = entryPlace(node.entries.get('type') ?? node);
    const base = makeUnion(
      members.map((member) => member.type),
      place,
    );
    const kinds = listUnionMembers(base).map(({ kind }) => kind);
    const parts = splitDeclaration(node, kinds, this.#types);
    this.#checkKeywords(parts.keywords, kinds, what);
    const keywords = new Keywords(mapping(parts.keywords, node), this.#report);
    const bounds = keywords.bounds(base);
    const isShaped =
      parts.children.size > 0 || ['items', 'length', 'values'].some((key) => keywords.get(key));
    // Whether a member was made by this declaration, and is not a named type that others share.
    const isNew = (type: Type): boolean =>
      type.place?.start === place.start || type.place?.start === node.keyStart;
    const shape = (copy: Type, from: Type): void => {
      if (copy.kind !== 'array' && copy.kind !== 'object') {
        return;
      }
      this.#later.push(() => this.#shape(copy, from, { children: parts.children, keywords }, what));
    };
    let type = base;
    if (isShaped || bounds) {
      // `applyBounds` copies each member, and calls `shape` with the copy and its original.
      type = applyBounds(base, bounds ?? { places: {} }, this.#report, shape);
    } else {
      for (const option of listUnionMembers(base).filter(isNew)) {
        shape(option, option);
      }
    }
    if (keywords.bool('nullable') && !kinds.includes('null')) {
      type = makeUnion([type, { kind: 'null', place }], place);
    }
    const inherited = members.reduce<Notes>((notes, member) => mergeNotes(notes, member), {});
    return {
      ...mergeNotes(inherited, keywords.notes()),
      ...omitUndefined({ required: keywords.bool('required') }),
      type,
    };
  }

  #checkKeywords(
    keywords: ReadonlyMap<string, Node>,
    kinds: readonly Type['kind'][],
    what: string,
  ): void {
    keywords.forEach((node, key) => {
      if (PLAIN_KEYWORDS.has(key)) {
        return;
      }
      const needs =
        key === 'items' || key === 'length'
          ? 'array'
          : ['values', 'properties'].includes(key) && 'object';
      if (needs && !kinds.includes(needs)) {
        this.#reportMistake(
          `\`${key}\` applies only to the type \`${needs}\``,
          getKeyPlace(node),
          'remove it, or change the type',
        );
      } else if (key === 'properties') {
        this.#reportMistake(
          `\`properties\` must be an object, but it is ${describeNode(node)}`,
          node,
        );
      } else if (!KEYWORDS.includes(key)) {
        const meant = OTHER_NAMES.get(key.toLowerCase()) ?? findNearestName(key, KEYWORDS);
        const child = kinds.includes('object')
          ? `to declare a child, write \`${key}: { type: … }\``
          : node.kind === 'mapping' && 'only the type `object` has children';
        const hint =
          meant && KEYWORDS.includes(meant)
            ? `did you mean \`${meant}\`?`
            : child || suggestName(key, KEYWORDS);
        this.#reportMistake(`${what} has the unknown keyword \`${key}\``, getKeyPlace(node), hint);
      }
    });
  }

  #addChildren(type: Type, children: ReadonlyMap<string, Node>): void {
    children.forEach((node, key) => {
      const declared = this.#declare(node, `\`${key}\``);
      const property: Property = {
        type: declared.type,
        required: !this.#optional,
        place: getKeyPlace(node),
      };
      type.properties?.set(key, Object.assign(property, declared));
    });
  }

  /** Reads the type of an array's items or a record's values. Their notes go to `type.each`. */
  #declareItem(type: Type, node: Node, what: string): Type {
    const { type: inner, ...notes } = this.#declare(node, what);
    type.each = { ...type.each, ...notes, place: node };
    return inner;
  }

  /**
   * Fills in an array's items or an object's keys, starting from those of the type `from` that it
   * extends.
   */
  #shape(
    type: Type,
    from: Type,
    { children, keywords }: { children: ReadonlyMap<string, Node>; keywords: Keywords },
    what: string,
  ): void {
    Object.assign(type, omitUndefined({ tuple: from.tuple, items: from.items, each: from.each }));
    if (type.kind === 'array') {
      return this.#shapeList(type, keywords, what);
    }
    // `values` is the type of the undeclared keys. `open` says that it is only the implied `any`,
    // which is not inherited.
    const values = keywords.get('values');
    type.properties = new Map(from.properties);
    this.#addChildren(type, children);
    if (values) {
      type.values = this.#declareItem(type, values, `each value of ${what}`);
    } else if (from.values && !from.open) {
      type.values = from.values;
    }
    // An object that declares no keys accepts any.
    else if (type.properties.size === 0) {
      Object.assign(type, { values: { kind: 'any' }, open: true });
    } else {
      delete type.values;
    }
    if (values || type.properties.size > 0) {
      delete type.open;
    }
  }

  #shapeList(type: Type, keywords: Keywords, what: string): void {
    const [items, length, lengthAt] = [
      keywords.get('items'),
      keywords.count('length'),
      keywords.get('length'),
    ];
    if (items?.kind === 'list') {
      type.tuple = items.items.map((item) => this.#declareItem(type, item, `an item of ${what}`));
      delete type.items;
    } else if (items) {
      type.items = this.#declareItem(type, items, `each item of ${what}`);
      delete type.tuple;
    } else if (!type.tuple) {
      type.items ??= { kind: 'any' };
    }
    if (length === undefined || !lengthAt) {
      return;
    }
    const place = entryPlace(lengthAt);
    type.places = { ...type.places, tuple: place, min: place, max: place };
    // Now either `tuple` has a type for each position, or `items` has one for all.
    const item = type.items;
    if (!item) {
      if (type.tuple?.length !== length) {
        this.#reportMistake('`length` differs from the number of `items`', place);
      }
    } else if (length > LONGEST_TUPLE) {
      type.min = type.max = length;
    } else {
      type.tuple = Array.from({ length }, () => item);
      delete type.items;
    }
  }
}

/**
 * Reads a native schema. With `optional`, keys are optional by default, as in the schemas of
 * fr_config, an older tool whose files we read.
 */
export function readNative(root: Mapping, optional: boolean, report: Report): Type {
  const types = root.entries.get('__types__');
  if (types && types.kind !== 'mapping') {
    report(
      error(
        'bad-schema',
        `\`__types__\` must be an object, but it is ${describeNode(types)}`,
        types,
      ),
    );
  }
  const entries = [...root.entries].filter(([key]) => key !== '__types__' && key !== '__version__');
  const reader = new NativeReader(
    types?.kind === 'mapping' ? types.entries : new Map(),
    optional,
    report,
  );
  return reader.read(mapping(new Map(entries), root));
}
