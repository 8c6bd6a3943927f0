// `sh` in `emit`: prints `write-env.sh`. A static site's container runs it at its start, to pass
// environment variables to `load` in the browser. The script first checks that the variables name a
// variant, and that those which the variant requires are set.
//
// A variant is the configuration for one value of each parameter, such as `env=prod`. If the
// `current` module is generated, the page chooses its variant from the variables in each
// parameter's `from`. Otherwise it has only the `active` one, which the build chose.
import { join } from 'node:path';
import template from '../../../../templates/write-env.hbs';
import { asAdvice, fail, labelPlace, warning } from '../../../base/diagnostics/problem.js';
import { GENERATED_MARK, peekFileText } from '../../../base/host/files/files.js';
import { openKey } from '../../../base/startup/planner.js';
import { holdsSecretType, readsSecret } from '../../../base/startup/secret-paths.js';
import {
  findDistinguishing,
  labelVariant,
  type Params,
  toChoices,
} from '../../../base/tree/params.js';
import { describePath } from '../../../base/tree/describe.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { listKeyUses, type KeyUse } from '../../../base/tree/startup-value.js';
import { takesEmptyText } from '../../../base/types/read-text.js';
import { findForced } from '../../../runtime/choice.js';
import type { TargetParameter, Target } from '../../project/project.js';
import { hasOutputKind, type TargetModel, type OutputFile } from '../model.js';
import { renderTemplate } from '../render.js';
import { describeKeyVariable, listDeploymentVariables } from './deployment-variables.js';

function quoteForShell(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** A call of the template's `prebake_refuse`, which reports a problem and fails the script. */
function printRefusal(problem: string): string {
  return `prebake_refuse ${quoteForShell(problem)}`;
}

/** The shell variable that holds a parameter's value. A parameter's name may be any text. */
function nameInShell({ params }: Target, name: string): string {
  return `prebake_param${params.findIndex((each) => each.name === name) + 1}`;
}

/**
 * A shell test that is true for the `some` variants and false for `others`, using few of `names`.
 * For example `[ "$prebake_param1" = 'prod' ]`, if `env` alone tells them apart.
 */
function printVariantTest(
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

/**
 * Reads a parameter as the `current` module does: from the first of its variables that is not
 * empty, or else its default, if any. An unknown value becomes `otherwise`, or is refused.
 */
function printParameter(target: Target, parameter: TargetParameter): string[] {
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
function printUnsetParameter(
  { target, variants }: TargetModel,
  parameter: TargetParameter,
): string[] {
  const { name, values, from } = parameter;
  const own = nameInShell(target, name);
  const choices = toChoices(target);
  const others = target.params.map((each) => each.name).filter((each) => each !== name);
  const all = variants.map(({ params }) => params);
  const sizes = new Map<string, number>();
  for (const label of all.map((params) => labelVariant(params, others))) {
    sizes.set(label, (sizes.get(label) ?? 0) + 1);
  }
  // Whether no other variant has the same values of the other parameters. That is not enough if
  // `exclude` is what leaves only the production value (`findForced`): production must be asked
  // for.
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
      ? `elif ${printVariantTest(target, sides, others)}; then ${own}=${quoteForShell(value)}`
      : [];
  });
  const unset = `${from.join(' or ')} is not set. Set it to one of: ${values.join(', ')}`;
  return [`if [ "$${own}" ]; then :`, ...branches, `else ${printRefusal(unset)}; fi`];
}

/** Refuses each combination of values that the target's `exclude` lists. */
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
function printRequiredKeys({ target, variants, active }: TargetModel): string[] {
  const possible = hasOutputKind(target, 'current') ? variants : [active];
  // The variable that `overrides` names holds JSON, which may give any key.
  const isOverridden = target.overrides ? `\${${target.overrides.value}:+set}` : '';
  const needing = new Map<string, Set<Params>>();
  for (const { params, tree } of possible) {
    // Each key that is read from a variable, with its type. It is `required` if it has no fallback.
    for (const open of listKeyUses(tree).map(openKey)) {
      const { names, required } = describeKeyVariable(open);
      const keepsEmpty = !open.key.emptyIsUnset && takesEmptyText(open.type);
      // `${A+set}` is filled if `A` is set, and `${A:+set}` only if it is not empty too.
      const isSet = names.map((name) => `\${${name}${keepsEmpty ? '' : ':'}+set}`).join('');
      const line = `[ "${isSet}${isOverridden}" ] || ${printRefusal(`${names.join(' or ')} is not set`)}`;
      if (required) {
        getOrCreate(needing, line, () => new Set()).add(params);
      }
    }
  }
  const names = target.params.map(({ name }) => name);
  return Array.from(needing, ([line, some]) => {
    const others = possible.map(({ params }) => params).filter((params) => !some.has(params));
    return others.length > 0
      ? `if ${printVariantTest(target, [[...some], others], names)}; then ${line}; fi`
      : line;
  });
}

/** The lines that fail a deployment whose page would throw, or would have to guess its variant. */
function printShellChecks(model: TargetModel): string[] {
  const { target } = model;
  if (!hasOutputKind(target, 'current')) {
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

const SHELL_SCRIPT = 'write-env.sh';

function refuseSecret({ key, baked }: KeyUse, { host }: TargetModel, item: Node): void {
  if (readsSecret(key, host) || holdsSecretType(key.type) || (baked?.flags ?? 0) & Flag.Secret) {
    fail(
      'written-secret',
      `\`sh\` would show the secret ${describePath(key.path)} to every visitor of the page`,
      [item, labelPlace(key.place, 'the secret')],
      'give the page a target of its own, which leaves the secrets out with `pick`',
    );
  }
}

/** The line of the script that prints one variable, if it is set. */
function printVariableLine(name: string, item: Node): string {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    const hint = 'give it a name of letters, digits and `_`';
    fail('bad-option', `a shell cannot read the environment variable ${name}`, item, hint);
  }
  return `if [ "\${${name}+set}" ]; then prebake_entry ${name} "$${name}"; fi`;
}

/** Keeps git from giving the script CRLF, which no shell runs. A user's own file is left alone. */
function emitGitAttributes({ target, host, report }: TargetModel, item: Node): OutputFile[] {
  const path = join(target.out, '.gitattributes');
  const rule = `${SHELL_SCRIPT} text eol=lf`;
  const found = peekFileText(path);
  if (found === '' || found.includes(GENERATED_MARK)) {
    return [{ path, text: `# ${GENERATED_MARK}.\n${rule}\n` }];
  }
  if (!found.includes('eol=lf')) {
    const message = `a checkout on Windows may give ${SHELL_SCRIPT} line ends that no shell runs`;
    report(
      asAdvice(warning('bad-option', message, item, `add \`${rule}\` to ${host.nameOf(path)}`)),
    );
  }
  return [];
}

export function emitShellScript(model: TargetModel, item: Node): OutputFile[] {
  const { target, variants } = model;
  listKeyUses(...variants.map(({ tree }) => tree)).forEach((use) => refuseSecret(use, model, item));
  const read = variants.flatMap(({ tree }) => listDeploymentVariables(target, tree));
  const names = new Set(read.flatMap((variable) => variable.names));
  const variables = Array.from(names, (name) => printVariableLine(name, item));
  const checks = printShellChecks(model);
  const text = renderTemplate(template, { mark: GENERATED_MARK, variables, checks });
  return [{ path: join(target.out, SHELL_SCRIPT), text }, ...emitGitAttributes(model, item)];
}
