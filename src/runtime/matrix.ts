// Lists a target's variants, and tests conditions on their parameters. This is copied into users'
// programs, so it imports nothing and needs only ES2020.

export type Params = { readonly [name: string]: string };

type Filter = (params: Params) => boolean;
type Values = string | readonly string[];

/** A test of parameters, all of which must match: `{ env: "prod", region: { not: ["eu"] } }`. */
export type Condition = { readonly [name: string]: Values | { readonly not: Values } | undefined };

/** A target's variants: every combination of its parameters' values that is not excluded. */
export interface Matrix {
  readonly parameters: readonly { name: string; values: readonly string[] }[];
  readonly exclude?: Filter | undefined;
}

function allows(wanted: Condition[string], value: string): boolean {
  if (typeof wanted !== 'object') {
    return wanted === value;
  }
  return 'not' in wanted ? !allows(wanted.not, value) : wanted.includes(value);
}

export function holds(condition: Condition, params: Params): boolean {
  for (const name in condition) {
    if (!allows(condition[name], String(params[name]))) {
      return false;
    }
  }
  return true;
}

export function anyOf(...conditions: Condition[]): Filter {
  return (params) => conditions.some((condition) => holds(condition, params));
}

/** The variants that have the values in `given`, in declared order. */
export function variantsWith(matrix: Matrix, given: ReadonlyMap<string, string>): Params[] {
  let variants: Params[] = [{}];
  for (const { name, values } of matrix.parameters) {
    const possible = values.filter((value) => !given.has(name) || given.get(name) === value);
    variants = variants.flatMap((some) => possible.map((value) => ({ ...some, [name]: value })));
  }
  return variants.filter((params) => !matrix.exclude?.(params));
}
