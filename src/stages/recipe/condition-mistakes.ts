// Checks a recipe's condition, such as `env: prod`, against the parameters that the project
// declares. A misspelt name or value would otherwise just never match.
import type { Place } from '../../base/diagnostics/source.js';
import { nearest, suggest } from '../../base/diagnostics/wording.js';
import { itemsOf } from '../../base/options/fields.js';
import { keyPlace } from '../../base/tree/build.js';
import { type Node, type Scalar, typedText } from '../../base/tree/node.js';
import type { Parameter } from '../project/project.js';
import { type Condition, isLike } from './read-recipe.js';

/** A name, a value or a pattern in a condition that no declared parameter has. */
export interface ConditionMistake {
  readonly what: string;
  readonly at: Place;
  readonly hint: string | undefined;
  /** Whether it is a near spelling of a declared value that the condition does not already name. */
  readonly isTypo: boolean;
}

/** Whether a value is the same in all variants, which is so unless it has a `{name}` to fill in. */
function isFixed(node: Node): node is Scalar {
  return node.kind === 'scalar' && !String(node.value).includes('{');
}

/** The values that a condition names outright, in a list or under `not` too. */
function namedValues(node: Node | undefined): Scalar[] {
  if (node?.kind === 'list') {
    return node.items.flatMap(namedValues);
  }
  if (node?.kind === 'mapping') {
    return namedValues(node.entries.get('not'));
  }
  return node && isFixed(node) ? [node] : [];
}

/** The patterns that a condition has under `like`. */
function namedPatterns(node: Node | undefined): Scalar[] {
  if (node?.kind === 'list') {
    return node.items.flatMap(namedPatterns);
  }
  if (node?.kind !== 'mapping') {
    return [];
  }
  const own = itemsOf(node.entries.get('like')).filter(isFixed);
  return [...own, ...namedPatterns(node.entries.get('not'))];
}

function isAmong(named: Scalar, values: readonly string[]): boolean {
  const matchesBoolean = (value: string): boolean => value.toLowerCase() === String(named.value);
  return (
    values.includes(typedText(named)) ||
    (typeof named.value === 'boolean' && values.some(matchesBoolean))
  );
}

/**
 * Finds the name, values and patterns in a condition that match none of the declared parameters.
 */
export function mistakesIn(
  { name, node }: Condition,
  params: readonly Parameter[],
): ConditionMistake[] {
  const declared = params.filter((param) => param.name === name).map(({ values }) => values);
  const values = declared.length > 1 ? [...new Set(declared.flat())] : declared[0];
  if (!values) {
    const hint = suggest(name, new Set(params.map((param) => param.name)));
    return [{ what: `there is no parameter \`${name}\``, at: keyPlace(node), hint, isTypo: false }];
  }
  const named = namedValues(node);
  const unknown = named
    .filter((at) => !isAmong(at, values))
    .map((at) => {
      const written = typedText(at);
      const unnamed = values.filter((value) => !named.some((each) => typedText(each) === value));
      return {
        what: `\`${name}\` has no value \`${written}\``,
        at,
        hint: hintForValue(written, values),
        isTypo: nearest(written, unnamed) !== undefined,
      };
    });
  const unmatched = namedPatterns(node)
    .filter((at) => !values.some((value) => isLike(value, [{ text: typedText(at), typed: true }])))
    .map((at) => ({
      what: `\`${name}\` has no value like \`${typedText(at)}\``,
      at,
      hint: suggest(typedText(at), values),
      isTypo: false,
    }));
  return [...unknown, ...unmatched];
}

/** Suggests a value. It also goes by prefix, since `production` is no near spelling of `prod`. */
function hintForValue(written: string, values: readonly string[]): string | undefined {
  if (written.includes(',')) {
    return `put several values in brackets: \`[${written}]\``;
  }
  const [short, other] = values.filter(
    (value) => written.startsWith(value) || value.startsWith(written),
  );
  const isClear = short !== undefined && other === undefined && written !== '';
  return isClear ? `did you mean \`${short}\`?` : suggest(written, values);
}
