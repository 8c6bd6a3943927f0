import { error, Failure, type Problem } from '../../base/diagnostics/problem.js';
import { deferred, literal } from '../../base/tree/build.js';
import { overLimit } from '../../base/tree/limits.js';
import {
  Flag,
  type Node,
  type Scalar,
  type Scope,
  type WrittenForm,
} from '../../base/tree/node.js';
import { keepAdvice, reworded } from './dollar/failures.js';
import { type Form, parseDollar, type Template, Unreadable } from './dollar/parse.js';
import { follow } from './dollar/reference.js';
import { evaluateExpression } from './expressions/evaluate.js';
import { joinText } from '../../base/tree/join-text.js';
import { nameFrom } from './known.js';
import type { Language } from './language.js';
import { classifyReference } from './lookup.js';
import { intoText } from './lost-zero.js';
import { scriptOutput } from './script.js';

/** One value, in one variant. */
interface Evaluation {
  readonly node: Scalar;
  readonly language: Language;
  readonly scope: Scope;
}

function textOf(template: Template, site: Evaluation): Node {
  const pieces = template.map((part) =>
    typeof part === 'string'
      ? part
      : {
          typed: part.typed,
          value: intoText(valueOfForm(part, site), site.node, site.scope.report),
        },
  );
  return joinText(pieces, site.node);
}

function onlyForm([first, second]: Template): Form | undefined {
  return typeof first === 'object' && second === undefined ? first : undefined;
}

function fallbackOf(template: Template, site: Evaluation): Node {
  const form = onlyForm(template);
  if (form) {
    return valueOfForm(form, site);
  }
  const text = textOf(template, site);
  // Like the variable that it often stands in for, it has no type of its own.
  return text.kind === 'scalar' ? { ...text, flags: text.flags | Flag.Untyped } : text;
}

function valueOfForm(form: Form, site: Evaluation): Node {
  const { node, language, scope } = site;
  switch (form.kind) {
    case 'reference': {
      const name = nameFrom(textOf(form.name, site), 'the name in a reference', node).trim();
      return (
        follow(name, form, node, language.host, scope) ?? fallbackOf(form.fallback ?? [], site)
      );
    }
    case 'script':
      return scriptOutput(
        form.alias,
        () => (form.argument.length > 0 ? textOf(form.argument, site) : undefined),
        node,
        language,
      );
    case 'expression':
      return evaluateExpression(form, node, language, scope, (operand) =>
        'kind' in operand ? scope.resolve(valueOfForm(operand, site)) : textOf(operand, site),
      );
  }
}

/** The forms of a text, and a warning if part of it is left as typed. */
function read(node: Scalar, { host: { limits } }: Language): [Template, Problem | undefined] {
  const text = String(node.value);
  const textFrom = new Map<string, number>();
  let mistake: Problem | undefined;
  for (;;) {
    try {
      return [parseDollar(text, limits.depth, textFrom), mistake];
    } catch (thrown) {
      if (!(thrown instanceof Unreadable)) {
        throw thrown;
      }
      if (thrown.reason === 'depth') {
        overLimit('depth', limits, node);
      }
      const bracket = text.charAt(thrown.offset + 1);
      const problem = error(
        'bad-reference',
        `\`$${bracket}\` is not closed`,
        node,
        keepAdvice(node),
      );
      // Files such as `.env` were not written with these forms in mind, and their passwords hold any characters.
      if (!(node.flags & Flag.Untyped)) {
        throw new Failure([problem]);
      }
      if (bracket === '{') {
        mistake = { ...problem, severity: 'warning' };
      }
      textFrom.set(bracket, thrown.offset);
    }
  }
}

function runsScript(part: string | Form | Template | undefined): boolean {
  if (part === undefined || typeof part === 'string') {
    return false;
  }
  if (!('kind' in part)) {
    return part.some(runsScript);
  }
  if (part.kind === 'reference') {
    return runsScript(part.name) || runsScript(part.fallback);
  }
  return part.kind === 'script' || part.operands.some(runsScript);
}

function classifyTemplate(template: Template): WrittenForm {
  const form = onlyForm(template);
  if (!form) {
    return { kind: 'template', startsWithDollarForm: typeof template[0] !== 'string' };
  }
  if (runsScript(form)) {
    return { kind: 'script' };
  }
  const isPlain = (parts: Template = []): boolean =>
    parts.every((part) => typeof part === 'string');
  if (form.kind !== 'reference' || !isPlain(form.name) || !isPlain(form.fallback)) {
    return { kind: 'formula' };
  }
  const named = classifyReference(form.name.join(''));
  // With a fallback, the value may have another type than the key that it names.
  return named.kind === 'key' && form.fallback ? { kind: 'formula' } : named;
}

/** The `dollar` syntax: `${a.b}`, `$(1 + 2)` and `$[alias:argument]`. */
export function compileDollar(node: Scalar, language: Language): Node {
  const text = String(node.value);
  const flags = node.flags & (Flag.Untyped | Flag.Secret);
  if (!/\$[{([]/.test(text)) {
    return node;
  }
  let template: Template;
  let mistake: Problem | undefined;
  try {
    [template, mistake] = read(node, language);
  } catch (thrown) {
    if (!(thrown instanceof Failure)) {
      throw thrown;
    }
    // A value that is overridden never fails.
    const refuse = (): never => {
      throw thrown;
    };
    const form = { kind: 'template', startsWithDollarForm: text.startsWith('$') } as const;
    return { ...deferred(text, refuse, node, 'text', flags), form };
  }
  if (!mistake && template.every((part) => typeof part === 'string')) {
    return literal(template.join(''), node, flags);
  }
  const form = onlyForm(template);
  const evaluate = (scope: Scope): Node => {
    const site = { node, language, scope };
    if (mistake) {
      scope.report(reworded(mistake, node));
    }
    try {
      return form ? valueOfForm(form, site) : textOf(template, site);
    } catch (thrown) {
      throw thrown instanceof Failure
        ? new Failure(thrown.problems.map((problem) => reworded(problem, node)))
        : thrown;
    }
  };
  const role = form && form.kind !== 'script' ? 'value' : 'text';
  return { ...deferred(text, evaluate, node, role, flags), form: classifyTemplate(template) };
}
