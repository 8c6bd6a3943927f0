// Checks a recipe's condition, such as `env: prod`, against the parameters that the project
// declares. A misspelt name or value would otherwise just never match.
//
// A recipe is the file that says which sources of values apply to which parameters. A condition is
// a value, an array of them, `{not: …}` or `{like: "eu-*"}`.
import type { Place } from '../../base/diagnostics/source.js';
import { findNearestName, suggestName } from '../../base/diagnostics/wording.js';
import { listSettingItems } from '../../base/options/fields.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { type Node, type Scalar, getWrittenText } from '../../base/tree/node.js';
import type { TargetParameter } from '../project/project.js';
import { type RecipeCondition, isLike } from './read-recipe.js';

/** A name, a value or a pattern in a condition that no declared parameter has. */
export interface ConditionMistake {
  readonly what: string;
  readonly at: Place;
  readonly hint: string | undefined;
  /** Whether it is a near spelling of a declared value that the condition does not already name. */
  readonly isTypo: boolean;
}

/** Whether a value is known without the parameters: it has no `{name}` to fill in. */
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
  const own = listSettingItems(node.entries.get('like')).filter(isFixed);
  return [...own, ...namedPatterns(node.entries.get('not'))];
}

function isAmong(named: Scalar, values: readonly string[]): boolean {
  const matchesBoolean = (value: string): boolean => value.toLowerCase() === String(named.value);
  return (
    values.includes(getWrittenText(named)) ||
    (typeof named.value === 'boolean' && values.some(matchesBoolean))
  );
}

/**
 * Finds the name, values and patterns in a condition that match none of the declared parameters.
 */
export function findConditionMistakes(
  { name, node }: RecipeCondition,
  params: readonly TargetParameter[],
): ConditionMistake[] {
  // A name may be declared more than once, and then any of its values will do.
  const declared = params.filter((param) => param.name === name).map(({ values }) => values);
  const values = declared.length > 1 ? [...new Set(declared.flat())] : declared[0];
  if (!values) {
    const hint = suggestName(name, new Set(params.map((param) => param.name)));
    return [
      { what: `there is no parameter \`${name}\``, at: getKeyPlace(node), hint, isTypo: false },
    ];
  }
  const named = namedValues(node);
  const unknown = named
    .filter((at) => !isAmong(at, values))
    .map((at) => {
      const written = getWrittenText(at);
      const unnamed = values.filter(
        (value) => !named.some((each) => getWrittenText(each) === value),
      );
      return {
        what: `\`${name}\` has no value \`${written}\``,
        at,
        hint: hintForValue(written, values),
        isTypo: findNearestName(written, unnamed) !== undefined,
      };
    });
  // `typed: true` makes the pattern's `*` and `?` wildcards.
  const unmatched = namedPatterns(node)
    .filter(
      (at) => !values.some((value) => isLike(value, [{ text: getWrittenText(at), typed: true }])),
    )
    .map((at) => ({
      what: `\`${name}\` has no value like \`${getWrittenText(at)}\``,
      at,
      hint: suggestName(getWrittenText(at), values),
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
  return isClear ? `did you mean \`${short}\`?` : suggestName(written, values);
}
