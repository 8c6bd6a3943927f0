// Parameters and variants. A target (one configuration to generate) declares parameters (env: dev
// or prod; region: eu or us), and a variant is one combination of their values.
import type { Choices, Parameter } from '../../runtime/choice.js';
import { anyOf } from '../../runtime/matrix.js';

/**
 * The values of a variant's parameters. Look a name up with `getParam`: it may be `constructor`.
 */
export type Params = Readonly<Record<string, string>>;

export function getParam(params: Params, name: string): string | undefined {
  return Object.hasOwn(params, name) ? params[name] : undefined;
}

/** `env=prod region=eu`. */
export function showParams(params: Params): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}

/** A map key that two variants share exactly if they agree in the named parameters. */
export function labelVariant(params: Params, names: readonly string[]): string {
  return JSON.stringify(names.map((name) => params[name]));
}

/**
 * A minimal set of parameter names whose values tell which of the groups a variant is in. For the
 * groups [dev/eu, dev/us] and [prod/eu, prod/us], it is `['env']`.
 */
export function findDistinguishing(
  groups: readonly (readonly Params[])[],
  names: readonly string[] = Object.keys(groups.flat()[0] ?? {}),
): readonly string[] {
  const tellApart = (tried: readonly string[]): boolean => {
    const labels = groups.flatMap((group) => [
      ...new Set(group.map((params) => labelVariant(params, tried))),
    ]);
    return new Set(labels).size === labels.length;
  };
  let needed = names;
  for (const name of names) {
    const fewer = needed.filter((each) => each !== name);
    needed = tellApart(fewer) ? fewer : needed;
  }
  return needed;
}

/** The part of a target that declares its variants. */
interface VariantDeclaration {
  readonly params: readonly Parameter[];
  /** The combinations that are not variants. Each maps parameters to the values that it matches. */
  readonly exclude: readonly ReadonlyMap<string, readonly string[]>[];
}

/**
 * The parameters that tell whether a variant is production. A parameter's `production` is the value
 * that a release takes. If some such values sound like it (`prod`, but not `eu`), only those count.
 */
export function findStageParameters({ params }: VariantDeclaration): Parameter[] {
  const all = params.filter(({ production }) => production !== undefined);
  const named = all.filter(({ production = '' }) => /^(prod|prd|live|release)/i.test(production));
  return named.length > 0 ? named : all;
}

/** Whether a variant is production. In a target that names no production value, none is. */
export function isProductionVariant(target: VariantDeclaration, params: Params): boolean {
  const stages = findStageParameters(target);
  return stages.length > 0 && stages.every(({ name, production }) => params[name] === production);
}

export interface TargetChoices extends Choices {
  /**
   * The parameter values of a production variant. Set only if some other parameter has no default,
   * so that the runtime might have to guess its value.
   */
  readonly productionWhen: Params | undefined;
}

/**
 * A target's parameters in the form by which generated code chooses a variant: from the variables
 * in `from`, with `default` if none is set and `otherwise` for an unknown value. `anyOf` joins the
 * exclusions into one, and `production` is passed only along with them.
 */
export function toChoices(target: VariantDeclaration): TargetChoices {
  const exclude = target.exclude.map((rule) => Object.fromEntries(rule));
  const stages = findStageParameters(target);
  const mayGuess = target.params.some(
    (each) => each.default === undefined && stages.some((stage) => stage !== each),
  );
  const productionValues = stages.map(({ name, production = '' }) => [name, production] as const);
  return {
    parameters: target.params.map((each) => ({
      name: each.name,
      from: each.from,
      default: each.default,
      otherwise: each.otherwise,
      production: exclude.length > 0 ? each.production : undefined,
      values: each.values,
    })),
    exclude: exclude.length > 0 ? anyOf(...exclude) : undefined,
    productionWhen: mayGuess ? Object.fromEntries(productionValues) : undefined,
  };
}
