// Formats the result of `prebake diff` for a terminal. The Markdown form shares its phrases.
//
// A target is one configuration of the project, and a variant is one combination of its parameters,
// such as `env=prod region=eu`. A variable is an environment variable that the program reads at
// start-up, and its `subject` is what it sets.
import { type Paint, toPrintable } from '../base/diagnostics/diagnostic.js';
import { formatCount } from '../base/diagnostics/wording.js';
import { showParams } from '../base/tree/params.js';
import type { KeyChangeReport, VariableChange } from '../tools/diff/compare.js';
import type { GroupedChanges, NewVariants, TargetChanges } from '../tools/diff/since.js';
import { showValue } from '../tools/history/values.js';

const SIGNS = { added: ['+', 'green'], removed: ['-', 'red'], changed: ['~', 'yellow'] } as const;

export function formatChangeLine({ key, change, from, to }: KeyChangeReport, paint: Paint): string {
  const [sign, style] = SIGNS[change];
  const values = [from, to].filter((value) => value !== undefined).map(showValue);
  return `${paint(style, `${sign} ${toPrintable(key)}`)}: ${toPrintable(values.join(' → '))}`;
}

/** What became of a variable: `new, required, secret`. */
export function describeVariableChange({ change, from, required, secret }: VariableChange): string {
  const need = required ? 'required' : 'optional';
  const phrases = {
    added: `new, ${need}`,
    renamed: `renamed from ${from}, ${need}`,
    removed: 'no longer read',
    required: 'now required',
    optional: 'now optional',
    retyped: 'has another type or other rules',
  };
  return secret ? `${phrases[change]}, secret` : phrases[change];
}

export function formatVariableLine(each: VariableChange, paint: Paint): string {
  const { variable, subject, change } = each;
  const [sign, style] = SIGNS[change === 'added' || change === 'removed' ? change : 'changed'];
  const name = variable === subject ? variable : `${variable} (${subject})`;
  return `${paint(style, `${sign} ${toPrintable(name)}`)}: ${toPrintable(describeVariableChange(each))}`;
}

/** `2 keys and 1 variable`; empty if there are none. */
export function countChanges(
  changes: readonly KeyChangeReport[],
  variables: readonly VariableChange[],
): string {
  const sizes = [
    [new Set(changes.map(({ key }) => key)).size, 'key'],
    [new Set(variables.map(({ variable }) => variable)).size, 'variable'],
  ] as const;
  return sizes.flatMap(([size, noun]) => (size > 0 ? formatCount(size, noun) : [])).join(' and ');
}

export function summarizeTargetChanges(target: TargetChanges): string {
  const { change, changes, variables, affected, variantCount } = target;
  if (change !== 'changed') {
    return `target ${change}, with ${formatCount(variantCount, 'variant')}`;
  }
  if (affected.length === 0) {
    return 'no key changed';
  }
  const where = variantCount > 1 ? ` in ${affected.length} of ${variantCount} variants` : '';
  return `${countChanges(changes, variables)} changed${where}`;
}

type VariantNote = [title: string, phrases: readonly string[]];

export function listVariantNotes(target: TargetChanges): VariantNote[] {
  const { change, addedVariants, removedVariants, defaultVariant: moved } = target;
  if (change !== 'changed') {
    return [];
  }
  const notes: VariantNote[] = [
    ['Variants added', addedVariants],
    ['Variants removed', removedVariants],
    [
      'Default variant changed',
      moved ? [`${showParams(moved.from)} → ${showParams(moved.to)}`] : [],
    ],
  ];
  return notes.filter(([, phrases]) => phrases.length > 0);
}

/**
 * "compared with …" or "the same as …". A new variant's neighbour is the existing variant that it
 * is compared with.
 */
export function describeNeighbour({ changes, variables }: NewVariants, neighbour: string): string {
  const relation = changes.length + variables.length > 0 ? 'compared with' : 'the same as';
  return `${relation} ${neighbour}`;
}

/** The changed keys, under a heading for each set of variants, and then the changed variables. */
function formatGroups({ changes, variables }: GroupedChanges, paint: Paint): string[] {
  return [
    ...changes.flatMap((change, i) => {
      // Changes in the same variants are adjacent and share one array, so identity starts a group.
      const isFirst = change.variants !== changes[i - 1]?.variants && change.variants.length > 0;
      const heading = isFirst
        ? ['', `  ${paint('cyan', toPrintable(change.variants.join('; ')))}`]
        : [];
      return [...heading, `    ${formatChangeLine(change, paint)}`];
    }),
    ...(variables.length > 0 ? ['', `  ${paint('cyan', 'Environment variables')}`] : []),
    ...variables.map((each) => {
      const where = each.variants.length > 0 ? `; in ${each.variants.join('; ')}` : '';
      return `    ${formatVariableLine(each, paint)}${toPrintable(where)}`;
    }),
  ];
}

/** The report of `diff --since`. */
export function formatChangesSince(targets: readonly TargetChanges[], paint: Paint): string[] {
  return targets.flatMap((target, index) => [
    ...(index > 0 ? [''] : []),
    paint('bold', `${toPrintable(target.target)}: ${summarizeTargetChanges(target)}`),
    ...listVariantNotes(target).map(
      ([title, phrases]) => `  ${title}: ${toPrintable(phrases.join('; '))}`,
    ),
    ...formatGroups(target, paint),
    ...target.newVariants.flatMap((each) => [
      '',
      `  ${paint('bold', toPrintable(`New: ${each.added}, ${describeNeighbour(each, each.neighbour)}`))}`,
      ...formatGroups(each, paint)
        .slice(1)
        .map((line) => line && `  ${line}`),
    ]),
  ]);
}
