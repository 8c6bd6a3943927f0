// The types of a target whose validator runs at start-up.
import { Flag, type Node } from '../../../base/tree/node.js';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import { childOf } from '../../../base/tree/walk.js';
import { partsOf, type Property, type Type } from '../../../base/types/type.js';
import { unnamed } from '../bound.js';
import { inferType } from '../infer.js';

/** Marks an input model, and all inside it, as saying only what a text is converted to. */
export function markConvertsOnly(root: Type): void {
  const types = new Set([root]);
  for (const type of types) {
    type.convertsOnly = true;
    partsOf(type).forEach((part) => types.add(part));
  }
}

/** `values` has the key's value in each variant, if it has one there. */
function markProperty(property: Property, values: readonly (Node | undefined)[]): Property {
  const given = values.filter((value) => value !== undefined);
  // A key that the output must have, and that was not baked, comes at start-up.
  const open = values.filter((value) => (value ? awaitsStartup(value) : property.required));
  const baked = given.filter((value) => !awaitsStartup(value));
  const type = inferValidatedType(baked, property.type);
  if (open.length === 0) {
    return { ...property, type };
  }
  return { ...property, type, awaitsStartup: baked.length === 0 ? 'always' : 'sometimes' };
}

/** The validator's output type, in which each key says whether `config` lacks it. */
export function inferValidatedType(trees: readonly Node[], output: Type): Type {
  if (!trees.some(({ flags }) => flags & Flag.AwaitsStartup)) {
    return inferType(trees, { declared: output, literals: false });
  }
  if (output.kind === 'union') {
    const options = output.options?.map((option) => inferValidatedType(trees, option)) ?? [];
    return { kind: 'union', options };
  }
  if (!output.properties?.size) {
    return output.kind === 'any' ? { kind: 'object', values: { kind: 'any' } } : output;
  }
  const properties = Array.from(output.properties, ([key, property]) => {
    const values = trees.map((tree) => childOf(tree, key));
    return [key, markProperty(property, values)] as const;
  });
  return { ...unnamed(output), properties: new Map(properties) };
}
