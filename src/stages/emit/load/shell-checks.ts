// The lines of `write-env.sh` that refuse a deployment whose page would throw, or guess its variant.
import { openKey } from '../../../base/startup/open-key.js';
import { toChoices } from '../../../base/tree/choices.js';
import { remember } from '../../../base/tree/memo.js';
import { findDistinguishing, labelVariant, type Params } from '../../../base/tree/params.js';
import { keysIn } from '../../../base/tree/startup-value.js';
import { takesEmptyText } from '../../../base/types/read-text.js';
import { findForced } from '../../../runtime/choice.js';
import type { Parameter, Target } from '../../project/project.js';
import type { Model } from '../model.js';
import { emits } from '../modules/facts.js';
import { describeKeyVariable } from './deployment-variables.js';

function quoteForShell(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function printRefusal(problem: string): string {
  return `prebake_refuse ${quoteForShell(problem)}`;
}

/** The shell variable that holds a parameter's value. A parameter's name may be any text. */
function nameInShell({ params }: Target, name: string): string {
  return `prebake_param${params.findIndex((each) => each.name === name) + 1}`;
}

/** A test that holds in `some` variants and in none of `others`, on as few of `names` as it can. */
function printTest(
  target: Target,
  [some, others]: readonly [readonly Params[], readonly Params[]],
  names: readonly string[],
): string {
  const needed = findDistinguishing([some, others], names);
  const tests = some.map((params) => {
    const each = needed.map(
      (name) => `[ "$${nameInShell(target, name)}" = ${quoteForShell(params[name] ?? '')} ]`,
    );
    return each.length > 1 ? `{ ${each.join(' && ')}; }` : (each[0] ?? 'true');
  });
  return [...new Set(tests)].join(' || ');
}

/** Reads a parameter as `current` does. Its shell variable stays empty if nothing chooses it. */
function printParameter(target: Target, parameter: Parameter): string[] {
  const { name, values, from, otherwise } = parameter;
  const own = nameInShell(target, name);
  const expansion = from.reduceRight((inner, variable) => `\${${variable}:-${inner}}`, '');
  const unknown = `${from.join(' or ')} must be one of: ${values.join(', ')}`;
  return [
    `${own}=${expansion}`,
    `case $${own} in`,
    `  '') ${own}=${quoteForShell(parameter.default ?? '')} ;;`,
    `  ${values.map(quoteForShell).join(' | ')}) ;;`,
    `  *) ${otherwise === undefined ? printRefusal(unknown) : `${own}=${quoteForShell(otherwise)}`} ;;`,
    'esac',
  ];
}

/** Refuses an unset parameter, unless the others leave it only one value. */
function printUnsetParameter({ target, variants }: Model, parameter: Parameter): string[] {
  const { name, values, from } = parameter;
  const own = nameInShell(target, name);
  const choices = toChoices(target);
  const others = target.params.map((each) => each.name).filter((each) => each !== name);
  const all = variants.map(({ params }) => params);
  const sizes = new Map<string, number>();
  for (const label of all.map((params) => labelVariant(params, others))) {
    sizes.set(label, (sizes.get(label) ?? 0) + 1);
  }
  const isImplied = (params: Params): boolean => {
    const wanted = new Map(Object.entries(params).filter(([each]) => each !== name));
    return (
      sizes.get(labelVariant(params, others)) === 1 &&
      findForced(choices, wanted, params).length === 0
    );
  };
  const implied = new Set(all.filter(isImplied));
  const branches = values.flatMap((value) => {
    const holds = (params: Params): boolean => implied.has(params) && params[name] === value;
    const sides = [all.filter(holds), all.filter((params) => !holds(params))] as const;
    return sides[0].length > 0
      ? `elif ${printTest(target, sides, others)}; then ${own}=${quoteForShell(value)}`
      : [];
  });
  const unset = `${from.join(' or ')} is not set. Set it to one of: ${values.join(', ')}`;
  return [`if [ "$${own}" ]; then :`, ...branches, `else ${printRefusal(unset)}; fi`];
}

function printExclusions(target: Target): string[] {
  return target.exclude.map((rule) => {
    const tests = Array.from(rule, ([name, values]) => {
      const own = nameInShell(target, name);
      return `{ ${values.map((value) => `[ "$${own}" = ${quoteForShell(value)} ]`).join(' || ')}; }`;
    });
    const variables = target.params.flatMap(({ name, from }) => (rule.has(name) ? from : []));
    const refusal = printRefusal(`${variables.join(' and ')} name a variant that is excluded`);
    return `if ${tests.join(' && ') || 'true'}; then ${refusal}; fi`;
  });
}

/** Refuses each unset variable that the page's variant requires. */
function printRequiredKeys({ target, variants, active }: Model): string[] {
  const possible = emits(target, 'current') ? variants : [active];
  // An override may give any key.
  const isOverridden = target.overrides ? `\${${target.overrides.value}:+set}` : '';
  const needing = new Map<string, Set<Params>>();
  for (const { params, tree } of possible) {
    for (const open of keysIn(tree).map(openKey)) {
      const { names, required } = describeKeyVariable(open);
      const keepsEmpty = !open.key.emptyIsUnset && takesEmptyText(open.type);
      const isSet = names.map((name) => `\${${name}${keepsEmpty ? '' : ':'}+set}`).join('');
      const line = `[ "${isSet}${isOverridden}" ] || ${printRefusal(`${names.join(' or ')} is not set`)}`;
      if (required) {
        remember(needing, line, () => new Set()).add(params);
      }
    }
  }
  const names = target.params.map(({ name }) => name);
  return Array.from(needing, ([line, some]) => {
    const others = possible.map(({ params }) => params).filter((params) => !some.has(params));
    return others.length > 0
      ? `if ${printTest(target, [[...some], others], names)}; then ${line}; fi`
      : line;
  });
}

export function printShellChecks(model: Model): string[] {
  const { target } = model;
  if (!emits(target, 'current')) {
    return printRequiredKeys(model);
  }
  const withoutDefault = target.params.filter((parameter) => parameter.default === undefined);
  return [
    ...target.params.flatMap((parameter) => printParameter(target, parameter)),
    ...withoutDefault.flatMap((parameter) => printUnsetParameter(model, parameter)),
    ...printExclusions(target),
    ...printRequiredKeys(model),
  ];
}
