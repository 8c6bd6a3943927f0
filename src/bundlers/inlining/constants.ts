// Works out the values that a generated module exports, from the model that it was printed from, so
// that reads of them can be inlined.
//
// The model holds the tree of values of each variant, which is one combination of parameters such
// as `env=prod`. `index` exports the active variant, the one that this build chose, and
// `variants/<name>` each of them.
import { literal, mapping } from '../../base/tree/build.js';
import { Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { awaitsStartup } from '../../base/tree/startup-value.js';
import { getChild } from '../../base/tree/walk.js';
import type { FinishedVariant } from '../../stages/emit/model.js';
import { isFreeName } from '../../stages/emit/print/names.js';
import { printPrimitive } from '../../stages/emit/print/syntax.js';
import { toVariantFileName } from '../../stages/emit/variant-name.js';
import type { GeneratedFile } from '../generated.js';

/** The value of an expression, as far as it is known at build time. */
export type KnownValue =
  | { readonly kind: 'scalar'; readonly code: string }
  /** A frozen object or array. */
  | { readonly kind: 'container'; readonly node: Node }
  /**
   * A module namespace. A missing member is not inlined as `undefined`, so the bundler still
   * reports it.
   */
  | { readonly kind: 'module'; readonly node: Mapping };

/**
 * The variant that a generated ES module holds. There is none for `current`, or for an `index` that
 * re-exports it, since those choose at start-up.
 */
function findVariant({ name, model }: GeneratedFile): FinishedVariant | undefined {
  if (/^index\.[jt]s$/.test(name)) {
    return model.followsCurrent ? undefined : model.active;
  }
  const stem = /^variants\/(.*)\.[jt]s$/.exec(name)?.[1];
  if (stem === undefined) {
    return undefined;
  }
  const variant = model.variants.find(
    ({ params }) => toVariantFileName(params, model.target.params) === stem,
  );
  // `model.active` is a separate copy of its variant if uncommitted files add values to it. Skip it
  // then: only the printer knows whether this module includes those.
  return variant?.params === model.active.params && variant !== model.active ? undefined : variant;
}

/** The exports of a generated file, if it is a module of constants. */
export function readExports(file: GeneratedFile): Mapping | undefined {
  const variant = findVariant(file);
  if (!variant) {
    return undefined;
  }
  const { tree } = variant;
  const params = Object.entries(variant.params).map(
    ([name, value]) => [name, literal(value, tree)] as const,
  );
  // A top-level key is a named export too, unless its name is reserved or no identifier.
  const exports = new Map([...tree.entries].filter(([key]) => isFreeName(key)));
  exports.set('config', tree).set('params', mapping(new Map(params), tree));
  return mapping(exports, tree);
}

/** The value of `holder[key]`, or `undefined` if it is not known at build time. */
export function readMember(holder: KnownValue, key: string): KnownValue | undefined {
  if (holder.kind === 'scalar') {
    return undefined;
  }
  const child = getChild(holder.node, key);
  // A key that is read at start-up is not in `config`, just as a missing one. So `config.nope` is
  // `void 0`, but an inherited member (`config.toString`, `list.length`) is left alone.
  if (!child || awaitsStartup(child)) {
    const isOwnAbsence = holder.node.kind === 'mapping' && !(key in Object.prototype);
    return holder.kind === 'container' && isOwnAbsence
      ? { kind: 'scalar', code: 'void 0' }
      : undefined;
  }
  if (child.kind === 'mapping' || child.kind === 'list') {
    return { kind: 'container', node: child };
  }
  // `AwaitsBuild` marks a placeholder for a value that only a build's environment variable gives.
  const isKnown = child.kind === 'scalar' && !(child.flags & Flag.AwaitsBuild);
  return isKnown ? { kind: 'scalar', code: printScalar(child.value) } : undefined;
}

/** Prints `NaN` and `Infinity` as divisions, since the importing module may shadow those names. */
function printScalar(value: Parameters<typeof printPrimitive>[0]): string {
  if (typeof value === 'number' && !Number.isFinite(value)) {
    return `${Math.sign(value) || 0} / 0`;
  }
  return printPrimitive(value);
}
