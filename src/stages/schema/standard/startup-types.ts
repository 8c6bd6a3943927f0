// Works out the type to generate for a target with `validateAtStartup`. It is the validator's
// output type, with each key marked by whether it is baked into `config` or exists only after
// `load`.
//
// With that setting, the generated `load` reads environment variables and runs the user's validator
// when the program starts. `config` is the generated constant with the values that were known in
// the build (baked). There is one tree for each variant, that is, each choice of parameters.
import { type Export, Flag, type Node } from '../../../base/tree/node.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { awaitsStartup } from '../../../base/tree/startup-value.js';
import { getChild } from '../../../base/tree/walk.js';
import { type Property, type Type, visitTypes } from '../../../base/types/type.js';
import { copyWithoutName } from '../bound.js';
import { inferType } from '../infer.js';

/** The parts of a type that say nothing of their values. */
export function listAnyTypes(root: Type): Type[] {
  return [...visitTypes(root)].filter(({ kind }) => kind === 'any');
}

/**
 * A position in a validator's output. `validator` is undefined where generated code could not index
 * its type.
 */
interface OutputTypePath {
  readonly validator: Export | undefined;
  readonly path: KeyPath;
}

/**
 * Our model cannot express a `URL` or a `Date` and has `any` there, so make the generated type
 * refer to the validator's own output type.
 */
function referToOutput(type: Type, { validator, path }: OutputTypePath): Type {
  if (!validator || listAnyTypes(type).length === 0) {
    return type;
  }
  return {
    kind: 'export',
    export: { module: validator.module, name: validator.name, outputAt: path },
  };
}

/**
 * Marks whether a key waits for start-up: `always` if no variant has it baked, else `sometimes`.
 * `values` has the key's value in each variant, or undefined.
 */
function markProperty(
  property: Property,
  values: readonly (Node | undefined)[],
  site: OutputTypePath,
): Property {
  const baked = values.filter(
    (value): value is Node => value !== undefined && !awaitsStartup(value),
  );
  // A key that the output must have, and that was not baked, comes at start-up.
  const isOpen = values.some((value) => (value ? awaitsStartup(value) : property.required));
  if (baked.length === 0) {
    const type = referToOutput(property.type, site);
    return { ...property, type, ...(isOpen && { awaitsStartup: 'always' }) };
  }
  const type = markOpenKeys(baked, property.type, site);
  return { ...property, type, ...(isOpen && { awaitsStartup: 'sometimes' }) };
}

/**
 * Copies the `output` type, marking its keys at any depth. A part with no start-up value needs no
 * marks, and is only refined by its values.
 */
function markOpenKeys(trees: readonly Node[], output: Type, site: OutputTypePath): Type {
  if (!trees.some(({ flags }) => flags & Flag.AwaitsStartup)) {
    // `literals: false` infers `string`, and not `'a' | 'b'`, where `output` leaves a type open.
    return inferType(trees, { declared: output, literals: false });
  }
  if (output.kind === 'union') {
    const inMember = { ...site, validator: undefined };
    return {
      kind: 'union',
      options: output.options?.map((each) => markOpenKeys(trees, each, inMember)) ?? [],
    };
  }
  if (!output.properties?.size) {
    return output.kind === 'any' ? { kind: 'object', values: { kind: 'any' } } : output;
  }
  const properties = Array.from(output.properties, ([key, property]) => {
    const values = trees.map((tree) => getChild(tree, key));
    return [key, markProperty(property, values, { ...site, path: [...site.path, key] })] as const;
  });
  return { ...copyWithoutName(output), properties: new Map(properties) };
}

/** The validator's output type, in which each key says whether `config` lacks it. */
export function inferValidatedType(trees: readonly Node[], output: Type, validator: Export): Type {
  // Only a TypeScript module has an output type that generated code can refer to.
  const hasTypes = /\.[cm]?tsx?$/.test(validator.module);
  return markOpenKeys(trees, output, { validator: hasTypes ? validator : undefined, path: [] });
}
