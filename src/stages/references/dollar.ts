// The `dollar` syntax of references. A string is a template of plain text and three forms: the
// reference `${a.b:-fallback}`, the expression `$(1 + 2)` and the script `$[alias:argument]`. It is
// parsed once into a deferred node, which is evaluated later, once for each variant (such as
// `env=prod`), in that variant's tree: the `scope`.
import { error, Failure, type Problem } from '../../base/diagnostics/problem.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import { soundsSecret } from '../../base/secrets/secret-looks.js';
import { deferredNode, literal } from '../../base/tree/build.js';
import { joinText } from '../../base/tree/join-text.js';
import { failOverLimit } from '../../base/tree/limits.js';
import {
  Flag,
  type Node,
  type Scalar,
  type EvaluationScope,
  type WrittenForm,
} from '../../base/tree/node.js';
import { type TemplateForm, parseDollar, type DollarTemplate, Unreadable } from './dollar/parse.js';
import { followDollarReference } from './dollar/reference.js';
import { evaluateExpression } from './expressions/evaluate.js';
import type { FormContext, ReferenceServices } from './language.js';
import { classifyReference } from './lookup.js';
import { runScriptForm } from './script.js';
import { checkLostZero, isSourceTextSecret, requirePublicName } from './value-checks.js';

const readOwnKey = ({ source, keyStart, keyEnd }: Scalar): string =>
  keyStart < 0 ? '' : source.text.slice(keyStart, keyEnd);

/** The hint on how to keep a `$` as plain text. */
function adviseOnEscaping({ source }: Scalar): string {
  const otherwise =
    source.format === 'env'
      ? 'the value in single quotes'
      : '`references: false` on the ingredient';
  return `to keep the text, put a backslash before the \`$\`, or ${otherwise}`;
}

/**
 * Whether a problem's message might quote part of a secret. A `${` in a password is probably there
 * by chance, and what follows it must not be shown.
 */
function mayRevealSecret({ code }: Problem, node: Scalar): boolean {
  // A value that is just `${name}` is surely a reference, and no password.
  if (/^\$\{[\w.:-]+\}$/.test(String(node.value))) {
    return false;
  }
  // `Untyped`: from a format such as `.env`. `soundsSecret` goes by the key's name, as in
  // `DB_PASSWORD`.
  const soundsPrivate = node.flags & Flag.Untyped && soundsSecret(readOwnKey(node));
  if (code === 'missing-reference' || code === 'other-syntax') {
    return isSourceTextSecret(node);
  }
  return (
    ['bad-reference', 'expression', 'script'].includes(code) &&
    (isSourceTextSecret(node) || Boolean(soundsPrivate))
  );
}

/**
 * Adapts a problem that lies in this string: hides a secret's text, and explains `A=${A}` in a
 * `.env` file. A problem in another value is returned unchanged.
 */
function rewordProblem(problem: Problem, node: Scalar): Problem {
  const [place] = problem.places;
  if (place?.source !== node.source || place.start !== node.start) {
    return problem;
  }
  if (mayRevealSecret(problem, node)) {
    // Called for its side effect: the value is masked in excerpts of its file.
    markSecret(node);
    const message = 'this secret holds a `${`, `$(` or `$[` that does not resolve';
    return { ...problem, message, places: [node], hint: adviseOnEscaping(node), cause: undefined };
  }
  const key = readOwnKey(node);
  const isOwnVariable = node.source.format === 'env' && problem.places.length === 1;
  return problem.code === 'reference-cycle' && isOwnVariable
    ? {
        ...problem,
        hint: `a name here is a key; to read the environment variable, write \`\${env:${key}}\` or \`\${env:${key}:-…}\``,
      }
    : problem;
}

function evaluateTemplate(template: DollarTemplate, context: FormContext): Node {
  const pieces = template.map((part) =>
    typeof part === 'string'
      ? part
      : {
          // `typed` is the form as written. `checkLostZero` warns if `1.0` becomes `1` in the text.
          typed: part.written,
          value: checkLostZero(evaluateForm(part, context), context.node, context.scope.report),
        },
  );
  return joinText(pieces, context.node);
}

/** The form that makes up a whole template. Its value keeps its type, and is not made a string. */
function findSoleForm([first, second]: DollarTemplate): TemplateForm | undefined {
  return typeof first === 'object' && second === undefined ? first : undefined;
}

function evaluateFallback(template: DollarTemplate, context: FormContext): Node {
  const form = findSoleForm(template);
  if (form) {
    return evaluateForm(form, context);
  }
  const text = evaluateTemplate(template, context);
  // A fallback is untyped, like an environment variable: in `${env:PORT:-80}` it may become a
  // number.
  return text.kind === 'scalar' ? { ...text, flags: text.flags | Flag.Untyped } : text;
}

function evaluateForm(form: TemplateForm, context: FormContext): Node {
  const { node, language, scope } = context;
  switch (form.kind) {
    case 'reference': {
      // The name may hold forms too, as in `${db.${param:env}}`. It fails if it is made from a
      // secret, or from a value that is known only at start-up.
      const name = requirePublicName(
        evaluateTemplate(form.name, context),
        'the name in a reference',
        node,
      ).trim();
      return (
        followDollarReference(name, form, context) ?? evaluateFallback(form.fallback ?? [], context)
      );
    }
    case 'script':
      return runScriptForm(
        form.alias,
        () => (form.argument.length > 0 ? evaluateTemplate(form.argument, context) : undefined),
        node,
        language,
      );
    case 'expression':
      // An operand is a nested form or, with no `kind`, the template of a quoted string.
      return evaluateExpression(form, context, (operand) =>
        'kind' in operand
          ? scope.resolve(evaluateForm(operand, context))
          : evaluateTemplate(operand, context),
      );
  }
}

/**
 * Parses a string. An unclosed form is an error, except in an untyped format such as `.env`, where
 * it stays as text, and an unclosed `${` also returns a warning.
 */
function readTemplate(
  node: Scalar,
  { host: { limits } }: ReferenceServices,
): [DollarTemplate, Problem | undefined] {
  const text = String(node.value);
  // For each opening bracket, the offset from which its form is read as plain text.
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
        failOverLimit('depth', limits, node);
      }
      const bracket = text.charAt(thrown.offset + 1);
      const problem = error(
        'bad-reference',
        `\`$${bracket}\` is not closed`,
        node,
        adviseOnEscaping(node),
      );
      // Files such as `.env` were not written with these forms in mind, and their passwords hold
      // any characters.
      if (!(node.flags & Flag.Untyped)) {
        throw new Failure([problem]);
      }
      if (bracket === '{') {
        mistake = { ...problem, severity: 'warning' };
      }
      // Parse again, with this kind of form read as plain text from here on.
      textFrom.set(bracket, thrown.offset);
    }
  }
}

function runsScript(part: string | TemplateForm | DollarTemplate | undefined): boolean {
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

/**
 * Summarises how a value is written, for stages that must judge it without evaluating it:
 * `template` is text around forms, `key` one plain reference to a key, `outside` one to a variable
 * or parameter, `script` a form that runs one, and `formula` any other.
 */
function classifyTemplate(template: DollarTemplate): WrittenForm {
  const form = findSoleForm(template);
  if (!form) {
    const startsWithDollarForm = typeof template[0] !== 'string';
    return { kind: 'template', startsWithDollarForm, hasScript: runsScript(template) };
  }
  if (runsScript(form)) {
    return { kind: 'script' };
  }
  const isPlain = (parts: DollarTemplate = []): boolean =>
    parts.every((part) => typeof part === 'string');
  if (form.kind !== 'reference' || !isPlain(form.name) || !isPlain(form.fallback)) {
    return { kind: 'formula' };
  }
  const named = classifyReference(form.name.join(''));
  // With a fallback, the value may have another type than the key that it names.
  return named.kind === 'key' && form.fallback ? { kind: 'formula' } : named;
}

/** Returns a deferred node for a string that has forms, and otherwise a plain one. */
export function compileDollar(node: Scalar, language: ReferenceServices): Node {
  const text = String(node.value);
  const flags = node.flags & (Flag.Untyped | Flag.Secret);
  if (!/\$[{([]/.test(text)) {
    return node;
  }
  let template: DollarTemplate;
  let mistake: Problem | undefined;
  try {
    [template, mistake] = readTemplate(node, language);
  } catch (thrown) {
    if (!(thrown instanceof Failure)) {
      throw thrown;
    }
    // Defer the error too, so that a value which a later layer overrides never fails.
    const rethrow = (): never => {
      throw thrown;
    };
    const form = { kind: 'template', startsWithDollarForm: text.startsWith('$') } as const;
    return { ...deferredNode(text, rethrow, node, 'text', flags), form };
  }
  if (!mistake && template.every((part) => typeof part === 'string')) {
    return literal(template.join(''), node, flags);
  }
  const form = findSoleForm(template);
  const evaluate = (scope: EvaluationScope): Node => {
    const context = { node, language, scope };
    if (mistake) {
      scope.report(rewordProblem(mistake, node));
    }
    try {
      return form ? evaluateForm(form, context) : evaluateTemplate(template, context);
    } catch (thrown) {
      throw thrown instanceof Failure
        ? new Failure(thrown.problems.map((problem) => rewordProblem(problem, node)))
        : thrown;
    }
  };
  // `text` promises other stages that the result is no array or object.
  const role = form && form.kind !== 'script' ? 'value' : 'text';
  return { ...deferredNode(text, evaluate, node, role, flags), form: classifyTemplate(template) };
}
