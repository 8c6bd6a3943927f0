import { summarizeVariants } from '../../base/diagnostics/describe-variants.js';
import type { Report } from '../../base/diagnostics/problem.js';
import { MASK } from '../../base/secrets/mask.js';
import { remember } from '../../base/tree/memo.js';
import type { Params } from '../../base/tree/params.js';
import type { KeyPath } from '../../base/tree/path.js';
import { toJson } from '../../base/tree/value.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { type Explanation, explainKey } from './explain.js';
import { type CodeRead, listCodeReads, listReferrers, type Referrer } from './referrers.js';

/** What some variants share. They are given in few words, such as "env=prod (all regions)". */
type InVariants<T> = T & { readonly variants: readonly string[]; readonly count: number };

interface Setting {
  /** The key itself, or one below it if it is a section. */
  readonly key: string;
  /** Absent if the key is not set. */
  readonly value: unknown;
  /** The line that sets it, or removes it. */
  readonly place: string | undefined;
}

/** A key in every variant, and who uses it. It holds no secret. */
export interface Survey {
  readonly key: string;
  readonly target: string;
  readonly description: string | undefined;
  readonly variantCount: number;
  /** Of each key, the most common comes first. */
  readonly values: readonly InVariants<Setting>[];
  readonly referrers: readonly InVariants<Referrer>[];
  readonly reads: readonly CodeRead[];
}

/** Each thing once, with the variants that have it. */
function groupByVariants<T extends object>(
  byVariant: ReadonlyMap<Params, readonly T[]>,
  all: readonly Params[],
): InVariants<T>[] {
  const groups = new Map<string, { thing: T; some: Set<Params> }>();
  for (const [params, things] of byVariant) {
    for (const thing of things) {
      remember(groups, toJson(thing), () => ({ thing, some: new Set<Params>() })).some.add(params);
    }
  }
  return Array.from(groups.values(), ({ thing, some }) => ({
    ...thing,
    variants: summarizeVariants(some, all),
    count: some.size,
  }));
}

function listSettings({
  key,
  value,
  keys,
  layers,
  secret,
}: Explanation): (Setting & { secret: boolean })[] {
  const place = layers.findLast(({ action }) => action !== 'skipped')?.place;
  return (
    keys?.map((each) => ({ ...each, secret: each.value === MASK })) ?? [
      { key, value, place, secret },
    ]
  );
}

/** A key that is secret in one variant is hidden in all. */
function groupValues(
  explanations: readonly Explanation[],
  all: readonly Params[],
): Survey['values'] {
  const settings = explanations.map((each) => [each.params, listSettings(each)] as const);
  const flat = settings.flatMap(([, own]) => own);
  const hidden = new Set(flat.filter(({ secret }) => secret).map(({ key }) => key));
  const order = new Map([...new Set(flat.map(({ key }) => key))].map((key, i) => [key, i]));
  const show = ({ key, value, place }: Setting): Setting => ({
    key,
    value: value !== undefined && hidden.has(key) ? MASK : value,
    place,
  });
  const shown = new Map(settings.map(([params, own]) => [params, own.map(show)]));
  const rank = ({ key }: Setting): number => order.get(key) ?? 0;
  return groupByVariants(shown, all).sort((a, b) => rank(a) - rank(b) || b.count - a.count);
}

/** `reportFor` gives what is told of the key's own problems in a variant. */
export function surveyKey(
  run: TargetRun,
  variants: readonly Params[],
  path: KeyPath,
  reportFor: (params: Params) => Report,
): Survey {
  const explanations = variants.map((params) => explainKey(run, params, path, reportFor(params)));
  const referrers = new Map(variants.map((params) => [params, listReferrers(run, params, path)]));
  const isEmitted = explanations.some(({ emitted }) => emitted);
  return {
    key: explanations[0]?.key ?? '',
    target: run.target.name,
    description: explanations.some(({ secret }) => secret)
      ? undefined
      : explanations.map(({ description }) => description).find(Boolean),
    variantCount: variants.length,
    values: groupValues(explanations, run.variants),
    referrers: groupByVariants(referrers, run.variants),
    reads: isEmitted ? listCodeReads(run, path.slice(run.target.base?.value.length ?? 0)) : [],
  };
}
