import { basename } from 'node:path';
import { fail, labelPlace } from '../../../../base/diagnostics/problem.js';
import type { Host } from '../../../../base/host/host.js';
import { getSecretFlag } from '../../../../base/secrets/mark-secret.js';
import { deferredNode, literal } from '../../../../base/tree/build.js';
import { joinText } from '../../../../base/tree/join-text.js';
import {
  Flag,
  type Node,
  type Scalar,
  type EvaluationScope,
  type StartupValue,
} from '../../../../base/tree/node.js';
import { getChild } from '../../../../base/tree/walk.js';
import type { StartupKey } from '../../../../base/types/type.js';
import { openChoice, openVariable, createOptionalKey } from '../variable-value.js';
import {
  type DotenvDialect,
  type DollarForm,
  parseForms,
  type DotenvTemplate,
} from './dialects.js';

// Evaluates `$NAME`, `${NAME:-x}` and the like in one line of a `.env` file, as the chosen tool
// would. A name may be another line or an environment variable. If variables cannot be read yet,
// the result is a start-up value: a formula that `load` finishes when the program starts. Variables
// are read now only in a `live` run, such as `bake`, or for a public name (one that the bundler
// writes into the page) in the overlay (`scope.isOverlaid`), which is the uncommitted copy of the
// configuration that a bundler gets. The committed output never depends on a variable.

/** One line of a `.env` file. */
export interface DotenvLine {
  readonly name: string;
  readonly node: Scalar;
  readonly dialect: DotenvDialect;
  readonly host: Host;
  readonly live: boolean;
  /** Whether the bundler writes the name into the page. */
  readonly isPublic: boolean;
  /** Whether variables are read now. If not, what depends on one is finished at start-up. */
  readonly readsNow: boolean;
}

interface LineInScope extends DotenvLine {
  readonly scope: EvaluationScope;
}

/**
 * A file's rank in Next.js's precedence, lowest first: `.env`, `.env.<mode>`, `.env.local`,
 * `.env.<mode>.local`.
 */
function rankNextFile({ source }: Node): number {
  const name = basename(source.name);
  const hasMode = name.replace(/\.local$/, '') !== '.env';
  return (name.endsWith('.local') ? 2 : 0) + Number(hasMode);
}

const isFilled = (node: Node): boolean => node.kind !== 'scalar' || (node.value ?? '') !== '';

/** A key's variable, if it counts as set. A committed variant sees none. */
function readKeyVariable(
  { env, emptyIsUnset }: StartupKey,
  { host, live, scope, node }: LineInScope,
): Node | undefined {
  const text = live || scope.isOverlaid ? host.variable(env) : undefined;
  const isUnset = text === undefined || (text === '' && emptyIsUnset);
  return isUnset ? undefined : literal(text, node, getSecretFlag(host, env));
}

/** Evaluates a start-up value as if the program started now. Other nodes are returned unchanged. */
function evaluateNow(node: Node | string | undefined, site: LineInScope): Node | undefined {
  if (typeof node === 'string') {
    return literal(node, site.node);
  }
  if (node?.kind !== 'startup') {
    return node;
  }
  if (node.flags & Flag.Secret && !site.live) {
    const message = `\`${site.name}\` is written into the build, so it cannot hold a secret`;
    fail('start-up-key', message, [site.node, labelPlace(node, 'the secret')]);
  }
  const { formula } = node;
  // `baked` is the value from the files, and a choice's parts are [test, if so, otherwise].
  if (formula.kind === 'key') {
    return readKeyVariable(formula.key, site) ?? evaluateNow(formula.baked, site);
  }
  // An optional object. `baked` has its keys.
  if (formula.kind === 'section') {
    return evaluateNow(formula.baked, site);
  }
  if (formula.kind === 'choice') {
    const test = evaluateNow(formula.parts[0], site);
    const holds = test !== undefined && (formula.test === 'set' || isFilled(test));
    return evaluateNow(formula.parts[holds ? 1 : 2], site);
  }
  const pieces = formula.parts.map((part) => evaluateNow(part, site));
  return joinValues(pieces, site);
}

function joinValues(values: readonly (Node | undefined)[], { node, name }: LineInScope): Node {
  const pieces = values.map((value) => (value ? { value, typed: name } : ''));
  return joinText(pieces, node);
}

/**
 * A start-up value that reads the variable, with no fallback. Its key's path is made up, and only
 * names it.
 */
function referToVariable(name: string, site: DotenvLine, need: 'optional' | 'required'): Node {
  const reading = { format: 'text', keepsEmpty: need === 'optional' } as const;
  const key = createOptionalKey(
    [need === 'optional' ? `$${name}` : `\${${name}:?}`],
    { env: name, reading },
    site.node,
  );
  return openVariable({ ...key, required: need === 'required' }, undefined, site.node);
}

/**
 * Whether the tool would take this name from the files. In `A=$A`, the name always means the
 * variable.
 */
function isInFiles(
  { name, operator }: DollarForm,
  { dialect, node, scope, name: own }: LineInScope,
): boolean {
  const winner = getChild(scope.root(), name);
  if (!winner || name === own) {
    return false;
  }
  if (!dialect.readsStrongestFirst) {
    return true;
  }
  // Such a tool (Next.js) lets a line see only its own file and those of higher precedence. In
  // `${A:-x}`, `x` wins over its own file's `A`.
  return winner.source === node.source
    ? operator !== ':-'
    : rankNextFile(winner) >= rankNextFile(node) || hasLineIn(winner, node);
}

/** Whether a value, or one that it overrode, stands in the same file as `node`. */
function hasLineIn(value: Node | undefined, node: Node): boolean {
  return value !== undefined && (value.source === node.source || hasLineIn(value.overridden, node));
}

/** The value of a form's name, or `undefined` if it is known to have none. */
function lookUpName(form: DollarForm, site: LineInScope): Node | undefined {
  const { dialect, isPublic, live, scope, host } = site;
  const seesVariables = isPublic && (live || scope.isOverlaid);
  // With `refersToEmpty`, an empty variable wins over a line of the same name.
  if (seesVariables && dialect.refersToEmpty && host.variable(form.name) === '') {
    return literal('', site.node);
  }
  const found = isInFiles(form, site) ? site.scope.find([form.name]) : undefined;
  const value = found ?? referToVariable(form.name, site, 'optional');
  return site.readsNow ? evaluateNow(value, site) : value;
}

/** The result of `${NAME:?}` where the name has no value. */
function expandMissingName({ name }: DollarForm, site: LineInScope): Node {
  // The committed variants see no variables, so only a build can tell that one is missing.
  if (site.readsNow && !site.live && !site.scope.isOverlaid) {
    return literal('', site.node);
  }
  if (site.readsNow) {
    const message = `\`${site.name}\` needs ${name}, which is not set`;
    fail('missing-variable', message, site.node, 'set it, or give it a value in a file');
  }
  return referToVariable(name, site, 'required');
}

/** Whether a start-up value has a result even if no variable is set. */
function isCertain({ formula }: StartupValue): boolean {
  return formula.kind !== 'key' || formula.baked !== undefined;
}

/**
 * `${A:-x}` gives `A` if that is filled, and otherwise `x`. `${A:+x}` gives `x` if `A` is filled,
 * and otherwise nothing. If `A` is known only at start-up, `openChoice` leaves that test to `load`.
 */
function expandForm(form: DollarForm, site: LineInScope): Node {
  const { operator = '', operand } = form;
  const value = lookUpName(form, site);
  if (operator === '' && value?.kind === 'startup' && isCertain(value)) {
    return value;
  }
  const takesEmpty = /^[-+]$/.test(operator) && site.dialect.tellsEmptyFromUnset;
  const isAlternative = operator.endsWith('+');
  const ifSo = (found: Node): Node => (isAlternative ? expandAll(operand, site) : found);
  const otherwise = (): Node =>
    operator === ':?'
      ? expandMissingName(form, site)
      : expandAll(isAlternative ? [] : operand, site);
  if (value?.kind === 'startup') {
    return openChoice(takesEmpty ? 'set' : 'filled', [value, ifSo(value), otherwise()], site.node);
  }
  return value && (takesEmpty || isFilled(value)) ? ifSo(value) : otherwise();
}

function expandAll(template: DotenvTemplate, site: LineInScope): Node {
  const values = template.map((part) =>
    typeof part === 'string' ? literal(part, site.node) : expandForm(part, site),
  );
  return joinValues(values, site);
}

/** A line's value, with its `$` forms expanded as the tool would once all the files are mixed. */
export function expandDotenvLine(line: DotenvLine): Node {
  const { node, dialect } = line;
  const text = String(node.value);
  // A value that dotenvx encrypted: `dotenvx run` supplies the plain text as a variable. If the
  // value is needed now, the node is kept, and its flag causes an error later.
  if (node.flags & Flag.Ciphertext) {
    return line.readsNow ? node : referToVariable(line.name, line, 'required');
  }
  // The reader gives a value in single quotes no `Template` flag.
  const isKept = dialect.heedsQuotes && !(node.flags & Flag.Template);
  // `Untyped` lets the text be converted to its key's type.
  if (dialect.grammar === 'none' || isKept || !text.includes('$')) {
    return literal(text, node, Flag.Untyped);
  }
  const template = parseForms(text, dialect.grammar);
  if (template.every((part) => typeof part === 'string')) {
    return literal(template.join(''), node, Flag.Untyped);
  }
  line.host.requireTrust(node, 'read an environment variable');
  // Deferred until all files are mixed, since a later file may set a name that this line uses.
  const evaluate = (scope: EvaluationScope): Node => expandAll(template, { ...line, scope });
  return deferredNode(text, evaluate, node, 'text', Flag.Untyped);
}
