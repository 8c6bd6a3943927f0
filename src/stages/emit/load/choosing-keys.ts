// One variable, such as NODE_ENV, may both choose the variant and fill a start-up key (a key that
// is read when the program starts). This warns if the two disagree, in the build and at start-up.
//
// A variant is the configuration for one value of each parameter, such as `env=prod`. A parameter's
// `from` lists its variables, strongest first, and `otherwise` is its value for an unknown text.
import { asAdvice, labelPlace, warning } from '../../../base/diagnostics/problem.js';
import { toChoices } from '../../../base/tree/params.js';
import { describePath } from '../../../base/tree/describe.js';
import { Flag } from '../../../base/tree/node.js';
import { showPath } from '../../../base/tree/path.js';
import { listKeyUses } from '../../../base/tree/startup-value.js';
import { matchVariant } from '../../../runtime/choice.js';
import { listVariables } from '../../../runtime/load.js';
import type { TargetParameter } from '../../project/project.js';
import type { TargetModel } from '../model.js';
import type { SourceFile } from '../print/source-file.js';
import { printInline, printStringLiteral } from '../print/syntax.js';
import { LOAD_RUNTIME } from './load-table.js';

/**
 * Wraps the expression `loaded` in an `expectChosen` call for each such key. `params` is an
 * expression for the variant's parameters. That call returns its argument, and warns once if the
 * key differs from the parameter.
 */
export function printAgreementChecks(
  { target, variants }: TargetModel,
  file: SourceFile,
  { loaded, params }: { loaded: string; params: string },
): string {
  const uses = listKeyUses(...variants.map(({ tree }) => tree));
  const keys = new Map(uses.map(({ key }) => [showPath(key.path), key]));
  let code = loaded;
  for (const key of keys.values()) {
    // With `otherwise`, or beside a stronger variable, the key is meant to differ.
    const parameter = target.params.find(
      ({ from, otherwise }) => from[0] === key.env && otherwise === undefined,
    );
    if (parameter) {
      // With `base`, the output is only the part below that path.
      const path = printInline(key.path.slice(target.base?.value.length));
      const value = `${params}[${printStringLiteral(parameter.name)}]`;
      code = `${file.importOwn(LOAD_RUNTIME, 'expectChosen')}(${code}, ${path}, ${value}, ${printStringLiteral(key.env)})`;
    }
  }
  return code;
}

function warnOfFallback(
  { target, variants, report }: TargetModel,
  parameter: TargetParameter,
): void {
  const { name, from, at } = parameter;
  // The parameter's value when no variable is set. `baked`, below, is the key's.
  const taken = parameter.default ?? matchVariant(toChoices(target), new Map())?.params[name];
  const trees = variants.filter(({ params }) => params[name] === taken).map(({ tree }) => tree);
  for (const { key, baked } of listKeyUses(...trees)) {
    const variable = listVariables(key).find((each) => from.includes(each));
    const isShown = baked?.kind === 'scalar' && !key.secret && !(baked.flags & Flag.Secret);
    if (variable === undefined || !isShown || [taken, 'null', ''].includes(String(baked.value))) {
      continue;
    }
    const message = `without ${variable}, ${describePath(key.path)} is \`${baked.value}\`, but the variant has ${name}=${taken}`;
    const hint = `give the key and the parameter the same default`;
    report(
      asAdvice(warning('default-variant', message, [baked, labelPlace(at, 'the parameter')], hint)),
    );
  }
}

/**
 * For the `current` module, which chooses the variant at start-up: warns of a key whose default is
 * not the value that its parameter falls back on.
 */
export function warnOfDisagreeingDefaults(model: TargetModel): void {
  model.target.params.forEach((parameter) => warnOfFallback(model, parameter));
}
