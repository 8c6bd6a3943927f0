// A validator has several models: its input, its output, and each of these as TypeScript sees it. Here one completes another.
import { error, type Report } from '../../../base/diagnostics/problem.js';
import { describePath } from '../../../base/tree/describe.js';
import { remember } from '../../../base/tree/memo.js';
import type { KeyPath } from '../../../base/tree/path.js';
import {
  childType,
  isStartup,
  optionsOf,
  type Property,
  type Type,
} from '../../../base/types/type.js';
import { unionOf } from '../bound.js';
import { defined } from '../keywords.js';

interface Visitor {
  type?(own: Type, others: readonly Type[]): void;
  property?(own: Property, others: readonly Property[], path: KeyPath): void;
}

/** Visits each part of a type, with what stands at the same place in another. */
function walkBeside(root: Type, otherRoot: Type, visitor: Visitor): void {
  const seen = new Map<Type, Set<Type | undefined>>();
  const visit = (whole: Type, beside: readonly Type[], path: KeyPath): void => {
    const others = beside.flatMap(optionsOf);
    const below = (key: string): Type[] => others.flatMap((other) => childType(other, key) ?? []);
    for (const type of optionsOf(whole)) {
      const met = remember(seen, type, () => new Set<Type | undefined>());
      if (met.has(others[0])) {
        continue;
      }
      met.add(others[0]);
      type.properties?.forEach((property, key) => {
        const same = others.flatMap((other) => other.properties?.get(key) ?? []);
        visitor.property?.(property, same, [...path, key]);
        visit(property.type, below(key), [...path, key]);
      });
      type.tuple?.forEach((item, i) => visit(item, below(String(i)), [...path, String(i)]));
      const rest = type.items ?? type.values;
      if (rest) {
        visit(rest, below('*'), [...path, '*']);
      }
      visitor.type?.(type, others);
    }
  };
  visit(root, [otherRoot], []);
}

/**
 * Gives the input what is said of its keys elsewhere: after a `.pipe()`, or in JSDoc tags. A start-up key that the
 * input lacks is an error, since a secret would be baked.
 */
export function copyNotes(from: Type, input: Type, report: Report): void {
  walkBeside(from, input, {
    type({ each }, others) {
      const holders = each?.secret ? others.filter((other) => other.items ?? other.values) : [];
      holders.forEach((other) => (other.each = { secret: true, ...other.each }));
    },
    property(property, others, path) {
      const { secret, env, aliases, rule } = property;
      const hasMark = (other: Property): boolean =>
        !!other.secret === !!secret && other.env === env;
      // In a union, the mark may belong to one member.
      if (!(isStartup(property) && others.some(hasMark))) {
        others.forEach((other) =>
          Object.assign(other, defined({ secret, env, aliases }), { ...other }),
        );
      }
      others.forEach((other) => Object.assign(other, defined({ rule: other.rule ?? rule })));
      if (others.length === 0 && isStartup(property)) {
        const message = `${describePath(path)} is marked as a start-up key only in the validator's output`;
        const hint = 'put the mark on the key that the files set, before the transform';
        report(error('bad-schema', message, property.place, hint));
      }
    },
  });
}

/** Gives the output the descriptions that a transform leaves behind. */
export function copyDescriptions(input: Type, output: Type): void {
  walkBeside(output, input, {
    property(property, [other]) {
      const { description, deprecated, env, secret } = other ?? {};
      Object.assign(property, defined({ description, deprecated, env, secret }), { ...property });
    },
  });
}

/** Gives the result of each transform its TypeScript type. Where that says nothing, the type is left to inference. */
export function fillUnknowns(output: Type, typescript: Type): void {
  const found = new Map<Type, Set<Type>>();
  walkBeside(output, typescript, {
    type(type, others) {
      if (type.kind === 'any' && type.open) {
        others.forEach((other) => remember(found, type, () => new Set()).add(other));
      }
    },
  });
  found.forEach((options, type) => {
    if (![...options].some(({ kind }) => kind === 'any')) {
      delete type.open;
      Object.assign(type, unionOf([...options]));
    }
  });
}

/**
 * In our model, defaults build an optional section that no file sets. A validator leaves it out, so the output's
 * type must not promise it.
 */
export function keepSectionsOptional(output: Type): void {
  const dropDefault = { property: (property: Property) => void delete property.default };
  walkBeside(output, output, {
    property({ required, default: own, type }) {
      if (!required && !own) {
        walkBeside(type, type, dropDefault);
      }
    },
  });
}
