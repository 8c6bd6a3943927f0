// The one choice of variant, which the build, `current` and `verify` share. The generated modules
// hold a copy of this file, so it needs no more than ES2020 and the files that are copied with it.
import { type Condition, holds, type Params, variantsWith } from './matrix.js';

export interface Parameter {
  readonly name: string;
  readonly values: readonly string[];
  /** The variables that choose its value. The first that is set and not empty wins. */
  readonly from: readonly string[];
  /** The value when nothing chooses, in production too. */
  readonly default?: string | undefined;
  /** The value when its variable names none of `values`. */
  readonly otherwise?: string | undefined;
  /** The value that `exclude` must not move it onto. */
  readonly production?: string | undefined;
}

/** A target's variants, and how one is chosen. @table */
export interface Choices {
  readonly parameters: readonly Parameter[];
  readonly exclude?: readonly Condition[] | undefined;
  /** The values that make a variant production, where other parameters could be left to chance. */
  readonly productionWhen?: Params | undefined;
}

/** The variable that chooses a parameter, and the value that it asks for, which may be unknown. */
export function readParameterVariable(
  parameter: Parameter,
  read: (variable: string) => string | undefined,
): { variable: string; value: string } | undefined {
  const variable = parameter.from.find(read);
  if (variable === undefined) {
    return undefined;
  }
  const value = String(read(variable));
  if (parameter.otherwise !== undefined && !parameter.values.includes(value)) {
    return { variable, value: parameter.otherwise };
  }
  return { variable, value };
}

/** The first variant with the `wanted` values, and the parameters that could have had others. */
export function matchVariant(
  choices: Choices,
  wanted: ReadonlyMap<string, string>,
): { params: Params; guessed: Parameter[] } | undefined {
  const [params, ...others] = variantsWith(choices, wanted);
  const isGuessed = ({ name }: Parameter): boolean =>
    others.some((other) => other[name] !== params?.[name]);
  return params && { params, guessed: choices.parameters.filter(isGuessed) };
}

/** The parameters that nothing chose, and that `exclude` moved onto their production value. */
export function findForced(
  choices: Choices,
  wanted: ReadonlyMap<string, string>,
  params: Params,
): Parameter[] {
  return choices.parameters.filter(({ name, values, production }) => {
    const exists = (value: string): boolean =>
      variantsWith(choices, new Map([[name, value]])).length > 0;
    return !wanted.has(name) && params[name] === production && values.find(exists) !== production;
  });
}

/** Those of the guessed parameters whose variant another parameter makes production. */
export function findProductionGuesses(
  productionWhen: Params,
  { params, guessed }: { params: Params; guessed: Parameter[] },
): Parameter[] {
  const isOther = ({ name }: Parameter): boolean =>
    Object.keys(productionWhen).some((each) => each !== name);
  return holds(productionWhen, params) ? guessed.filter(isOther) : [];
}
