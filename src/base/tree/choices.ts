// What a target's parameters say about choosing a variant, and about which variants are production.
import type { Choices, Parameter } from '../../runtime/choice.js';
import { anyOf } from '../../runtime/matrix.js';
import type { Params } from './params.js';

/** The part of a target that declares its variants. */
interface Declared {
  readonly params: readonly Parameter[];
  readonly exclude: readonly ReadonlyMap<string, readonly string[]>[];
}

/** The parameters that tell whether a variant is production: `env: prod` does, `region: eu` not. */
export function findStageParameters({ params }: Declared): Parameter[] {
  const all = params.filter(({ production }) => production !== undefined);
  const named = all.filter(({ production = '' }) => /^(prod|prd|live|release)/i.test(production));
  return named.length > 0 ? named : all;
}

/** Whether a variant is production. In a target that names no production value, none is. */
export function isProductionVariant(target: Declared, params: Params): boolean {
  const stages = findStageParameters(target);
  return stages.length > 0 && stages.every(({ name, production }) => params[name] === production);
}

export interface TargetChoices extends Choices {
  /** The values that make a variant production, where other parameters could be left to chance. */
  readonly productionWhen: Params | undefined;
}

/** A target's variants as the runtime takes them. What the target has no use for is left out. */
export function toChoices(target: Declared): TargetChoices {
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
