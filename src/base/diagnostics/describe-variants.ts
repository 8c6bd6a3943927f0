// Names a set of variants in few words, for the `in:` line of a diagnostic. A variant is one
// combination of a target's parameter values (`Params`), such as env=prod region=eu.
import { getOrCreate } from '../tree/memo.js';
import { type Params, showParams } from '../tree/params.js';

// With more parameters than this, trying every subset would take too long: only single ones are
// tried.
const MOST_COMBINED = 6;

/** The non-empty subsets of the parameter names, smallest first. */
function listSubsets(names: readonly string[]): string[][] {
  if (names.length > MOST_COMBINED) {
    return [...names.map((name) => [name]), [...names]];
  }
  const all = names.reduce<string[][]>(
    (sets, name) => [...sets, ...sets.map((set) => [...set, name])],
    [[]],
  );
  return all.slice(1).sort((a, b) => a.length - b.length);
}

/**
 * Phrases that together cover `some` of a target's variants: "env=prod (all regions)". It groups
 * `all` by one parameter, then by two, and so on, and names each group that lies wholly in `some`.
 */
export function describeVariants(some: ReadonlySet<Params>, all: readonly Params[]): string[] {
  if (all.length > 1 && some.size === all.length) {
    return ['all variants'];
  }
  const names = Object.keys(all[0] ?? {});
  const uncovered = new Set(some);
  const phrases: string[] = [];
  for (const subset of listSubsets(names)) {
    if (uncovered.size === 0) {
      break;
    }
    const groups = new Map<string, Params[]>();
    for (const params of all) {
      const label = showParams(
        Object.fromEntries(subset.map((name) => [name, params[name] ?? ''])),
      );
      getOrCreate(groups, label, () => []).push(params);
    }
    const others = names
      .filter((name) => !subset.includes(name))
      .map((name) => name.replace(/s?$/, 's'));
    for (const [label, group] of groups) {
      if (
        !group.every((params) => some.has(params)) ||
        !group.some((params) => uncovered.has(params))
      ) {
        continue;
      }
      phrases.push(
        group.length > 1 ? `${label} (all ${others.join(' and ')})` : showParams(group[0] ?? {}),
      );
      for (const params of group) {
        uncovered.delete(params);
      }
    }
  }
  return phrases;
}

/**
 * Like `describeVariants`, but names the exceptions where that is shorter: "all but prod/cedar".
 */
export function summarizeVariants(some: ReadonlySet<Params>, all: readonly Params[]): string[] {
  const phrases = describeVariants(some, all);
  const rest = all.filter((params) => !some.has(params));
  // With two variants or fewer, naming them is as short as naming the exceptions.
  if (rest.length === 0 || rest.length >= some.size || some.size <= 2) {
    return phrases;
  }
  const paths = new Map(
    rest.map((params) => [showParams(params), Object.values(params).join('/')]),
  );
  const exceptions = describeVariants(new Set(rest), all).map((each) => paths.get(each) ?? each);
  return exceptions.length < phrases.length ? [`all but ${exceptions.join(', ')}`] : phrases;
}
