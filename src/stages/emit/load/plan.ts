import { awaitsStartup, keysIn } from '../../../base/tree/startup-value.js';
import { remember } from '../../../base/tree/memo.js';
import { Flag, type StartupValue, type Mapping, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath, startsWith } from '../../../base/tree/path.js';
import { childType, optionsOf, type Type } from '../../../base/types/type.js';
import type { Model, Variant } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { Code } from '../print/syntax.js';
import { AS_VALUE, printTree } from '../print/values.js';
import type { Gap, Key, Plan, Step } from '../../../runtime/load.js';
import { openKey, type OpenKey } from './startup-keys.js';
import { type Encode, type Loose, TypeTable } from './type-table.js';

/** Whether a schema asks more of a scalar than its kind. */
function hasRules(type: Type): boolean {
  const isRuled = (each: Type): boolean =>
    (each.enum ?? each.min ?? each.max ?? each.pattern ?? each.format ?? each.extra) !== undefined;
  const options = optionsOf(type);
  return (
    options.some((each) => each.place && isRuled(each)) &&
    options.every(({ kind }) => kind !== 'export')
  );
}

/** Whether a value is the start-up key at a path from `base`, and not made from another. */
function isKeyAt({ formula }: StartupValue, path: KeyPath): boolean {
  return (
    formula.kind === 'key' &&
    formula.own &&
    showPath(formula.key.path.slice(-path.length)) === showPath(path)
  );
}

/** Turns a variant's start-up values into the plain data that the runtime follows. */
class Planner {
  readonly types: TypeTable;
  readonly keys: Loose<Key>[] = [];
  readonly #encode: Encode;
  readonly #keyPlaces = new Map<string, number>();

  constructor(encode: Encode, allowsUnknown: boolean) {
    this.types = new TypeTable(encode, allowsUnknown);
    this.#encode = encode;
  }

  gaps(node: Mapping, type: Type | undefined, path: KeyPath): Loose<Gap>[] {
    // JavaScript puts keys that are numbers first.
    return Object.entries(Object.fromEntries(node.entries)).flatMap(
      ([key, child], at): Loose<Gap>[] => {
        if (!(child.flags & Flag.AwaitsStartup)) {
          return [];
        }
        const own = childType(type, key);
        if (!awaitsStartup(child)) {
          return [{ key, inside: this.gaps(child as Mapping, own, [...path, key]) as Gap[] }];
        }
        const isDerived =
          child.kind === 'startup' &&
          child.formula.kind !== 'section' &&
          !isKeyAt(child, [...path, key]);
        const rules =
          isDerived && own && hasRules(own)
            ? this.types.placeOf(own, (child.flags & Flag.Secret) !== 0)
            : undefined;
        return [{ key, at, name: showPath([...path, key]), step: this.#step(child), type: rules }];
      },
    );
  }

  #step(node: Node): Step {
    if (node.kind === 'export') {
      return { imported: this.#encode(node) };
    }
    if (!(node.flags & (Flag.AwaitsStartup | Flag.Export))) {
      return { value: this.#encode(node) };
    }
    if (node.kind === 'list') {
      return { list: node.items.map((item) => this.#step(item)) };
    }
    if (node.kind === 'mapping') {
      return { entries: Array.from(node.entries, ([key, child]) => [key, this.#step(child)]) };
    }
    if (node.kind !== 'startup') {
      return { value: this.#encode(node) };
    }
    return this.#startupStep(node);
  }

  #startupStep({ formula }: StartupValue): Step {
    if (formula.kind === 'text' || formula.kind === 'choice') {
      const text = formula.parts.map((part) =>
        typeof part === 'string' ? part : this.#step(part),
      );
      if (formula.kind === 'choice') {
        return formula.test === 'set' ? { choose: text, keepsEmpty: true } : { choose: text };
      }
      return formula.urlEncoded ? { text, urlEncoded: true } : { text };
    }
    if (formula.kind === 'section') {
      const { otherwise } = formula;
      const baked = formula.baked as Node;
      // A default may refer to a key elsewhere, whose variable says nothing of this section.
      const own = keysIn(baked).filter((use) => startsWith(use.key.path, formula.path));
      const ifSet = own.map((use) => this.#key(openKey(use)));
      return {
        section: this.#step(baked),
        ifSet,
        ...(otherwise && { otherwise: this.#step(otherwise) }),
      };
    }
    const { inner } = formula;
    return { key: this.#key(openKey(formula)), ...(inner.length > 0 && { inner: [...inner] }) };
  }

  #key({ key, baked, type, keepsEmpty }: OpenKey): number {
    const { env, path, required, secret, separator, merges, reading } = key;
    const name = showPath(path);
    return remember(this.#keyPlaces, `${env} ${name}`, () => {
      const planned = {
        env,
        name,
        type: this.types.placeOf(type, secret),
        required: required || undefined,
        secret: secret || undefined,
        keepsEmpty: keepsEmpty || undefined,
        separator,
        merges: merges || undefined,
        format: reading?.format,
      };
      return this.keys.push({ ...planned, baked: baked && this.#step(baked) }) - 1;
    });
  }
}

/** The plan for `finish` that completes one variant, as plain data. Keys that are absent may be `undefined`. */
export function planOf(model: Model, { tree }: Variant, encode: Encode): Plan {
  const planner = new Planner(encode, model.target.options.unknownKeys === 'infer');
  const gaps = planner.gaps(tree, model.type, []);
  return { types: planner.types.rows, keys: planner.keys, gaps } as Plan;
}

/** The same, for a module: its values are code already, and `dataBlock` prints the rest. */
export function planIn(file: SourceFile, model: Model, variant: Variant): Plan {
  return planOf(model, variant, (node) => new Code(printTree(node, AS_VALUE, file, 2)));
}
