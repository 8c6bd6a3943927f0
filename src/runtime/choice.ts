// Chooses a variant (one value for each parameter) from environment variables. The build, `verify`
// and the generated `current` module share this. It is copied into users' programs, so it needs
// only ES2020 and other files of this folder.
import { holds, type Matrix, type Params, variantsWith } from './matrix.js';

/** `default` applies if no variable in `from` is set, and `otherwise` if its value is unknown. */
export interface Parameter {
  readonly name: string;
  readonly values: readonly string[];
  readonly from: readonly string[];
  readonly default?: string | undefined;
  readonly otherwise?: string | undefined;
  readonly production?: string | undefined;
}

export type Choices = { readonly parameters: readonly Parameter[] } & Pick<Matrix, 'exclude'>;
export type Match = { params: Params; guessed: Parameter[] };
export type Read = (variable: string) => string | undefined;
type Asked = { variable: string; value: string };

/** The first of a parameter's variables that is set, and the value that it asks for. */
export function readParameterVariable(
  { from, values, otherwise }: Parameter,
  read: Read,
): Asked | undefined {
  const variable = from.find(read);
  const value = String(variable && read(variable));
  return variable
    ? { variable, value: values.includes(value) ? value : (otherwise ?? value) }
    : undefined;
}

/** The first variant with the `wanted` values. `guessed` are the parameters those leave open. */
export function matchVariant(
  choices: Choices,
  wanted: ReadonlyMap<string, string>,
): Match | undefined {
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

/** The guessed parameters of a variant that is production because of another parameter. */
export function findProductionGuesses(
  productionWhen: Params,
  { params, guessed }: Match,
): Parameter[] {
  const isOther = ({ name }: Parameter): boolean =>
    Object.keys(productionWhen).some((each) => each !== name);
  return holds(productionWhen, params) ? guessed.filter(isOther) : [];
}
