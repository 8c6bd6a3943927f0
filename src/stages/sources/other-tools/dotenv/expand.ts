import { basename } from 'node:path';
import { fail, labelled } from '../../../../base/diagnostics/problem.js';
import type { Host } from '../../../../base/host/host.js';
import { secrecyOf } from '../../../../base/secrets/secret-variables.js';
import { deferred, literal } from '../../../../base/tree/build.js';
import { joinText } from '../../../../base/tree/join-text.js';
import {
  Flag,
  type Node,
  type Scalar,
  type Scope,
  type StartupValue,
} from '../../../../base/tree/node.js';
import { childOf } from '../../../../base/tree/walk.js';
import type { StartupKey } from '../../../../base/types/type.js';
import { openChoice, openVariable, optionalKey } from '../variable-value.js';
import type { Dialect } from './dialects.js';
import { type Form, parseForms, type Template } from './forms.js';

/** One line of a `.env` file. */
export interface Line {
  readonly name: string;
  readonly node: Scalar;
  readonly dialect: Dialect;
  readonly host: Host;
  readonly live: boolean;
  /** Whether the bundler writes the name into the page. */
  readonly isPublic: boolean;
  /** Whether variables are read now. If not, what depends on one is finished at start-up. */
  readonly readsNow: boolean;
}

interface Site extends Line {
  readonly scope: Scope;
}

/** Next.js's order, weakest first: `.env`, `.env.<mode>`, `.env.local`, `.env.<mode>.local`. */
function strengthOf({ source }: Node): number {
  const name = basename(source.name);
  const hasMode = name.replace(/\.local$/, '') !== '.env';
  return (name.endsWith('.local') ? 2 : 0) + Number(hasMode);
}

const isFilled = (node: Node): boolean => node.kind !== 'scalar' || (node.value ?? '') !== '';

/** A key's variable, if it counts as set. A committed variant sees none. */
function givenValue(
  { env, emptyIsUnset }: StartupKey,
  { host, live, scope, node }: Site,
): Node | undefined {
  const text = live || scope.isOverlaid ? host.variable(env) : undefined;
  const isUnset = text === undefined || (text === '' && emptyIsUnset);
  return isUnset ? undefined : literal(text, node, secrecyOf(host, env));
}

/** What a value that waits for start-up would be if the program started now. */
function settled(node: Node | string | undefined, site: Site): Node | undefined {
  if (typeof node === 'string') {
    return literal(node, site.node);
  }
  if (node?.kind !== 'startup') {
    return node;
  }
  if (node.flags & Flag.Secret && !site.live) {
    const message = `\`${site.name}\` is written into the build, so it cannot hold a secret`;
    fail('start-up-key', message, [site.node, labelled(node, 'the secret')]);
  }
  const { formula } = node;
  if (formula.kind === 'key') {
    return givenValue(formula.key, site) ?? settled(formula.baked, site);
  }
  if (formula.kind === 'section') {
    return settled(formula.baked, site);
  }
  if (formula.kind === 'choice') {
    const test = settled(formula.parts[0], site);
    const holds = test !== undefined && (formula.test === 'set' || isFilled(test));
    return settled(formula.parts[holds ? 1 : 2], site);
  }
  const pieces = formula.parts.map((part) => settled(part, site));
  return joined(pieces, site);
}

function joined(values: readonly (Node | undefined)[], { node, name }: Site): Node {
  const pieces = values.map((value) => (value ? { value, typed: name } : ''));
  return joinText(pieces, node);
}

function variable(name: string, site: Line, need: 'optional' | 'required'): Node {
  const reading = { format: 'text', keepsEmpty: need === 'optional' } as const;
  const key = optionalKey(
    [need === 'optional' ? `$${name}` : `\${${name}:?}`],
    { env: name, reading },
    site.node,
  );
  return openVariable({ ...key, required: need === 'required' }, undefined, site.node);
}

/** Whether the tool would look among the files for this name. A key's own name is only ever the variable. */
function isInFiles({ name, operator }: Form, { dialect, node, scope, name: own }: Site): boolean {
  const winner = childOf(scope.root(), name);
  if (!winner || name === own) {
    return false;
  }
  if (!dialect.readsStrongestFirst) {
    return true;
  }
  return winner.source === node.source
    ? operator !== ':-'
    : strengthOf(winner) >= strengthOf(node) || hasLineIn(winner, node);
}

/** Whether a value, or one that it overrode, stands in the same file as `node`. */
function hasLineIn(value: Node | undefined, node: Node): boolean {
  return value !== undefined && (value.source === node.source || hasLineIn(value.overridden, node));
}

/** The value of a form's name. Nothing if it is known to have none. */
function valueOf(form: Form, site: Site): Node | undefined {
  const { dialect, isPublic, live, scope, host } = site;
  const seesVariables = isPublic && (live || scope.isOverlaid);
  if (seesVariables && dialect.refersToEmpty && host.variable(form.name) === '') {
    return literal('', site.node);
  }
  const found = isInFiles(form, site) ? site.scope.find([form.name]) : undefined;
  const value = found ?? variable(form.name, site, 'optional');
  return site.readsNow ? settled(value, site) : value;
}

function missing({ name }: Form, site: Site): Node {
  // The committed variants see no variables, so only a build can tell that one is missing.
  if (site.readsNow && !site.live && !site.scope.isOverlaid) {
    return literal('', site.node);
  }
  if (site.readsNow) {
    const message = `\`${site.name}\` needs ${name}, which is not set`;
    fail('missing-variable', message, site.node, 'set it, or give it a value in a file');
  }
  return variable(name, site, 'required');
}

function isCertain({ formula }: StartupValue): boolean {
  return formula.kind !== 'key' || formula.baked !== undefined;
}

function expandForm(form: Form, site: Site): Node {
  const { operator = '', operand } = form;
  const value = valueOf(form, site);
  if (operator === '' && value?.kind === 'startup' && isCertain(value)) {
    return value;
  }
  const takesEmpty = /^[-+]$/.test(operator) && site.dialect.tellsEmptyFromUnset;
  const isAlternative = operator.endsWith('+');
  const ifSo = (found: Node): Node => (isAlternative ? expandAll(operand, site) : found);
  const otherwise = (): Node =>
    operator === ':?' ? missing(form, site) : expandAll(isAlternative ? [] : operand, site);
  if (value?.kind === 'startup') {
    return openChoice(takesEmpty ? 'set' : 'filled', [value, ifSo(value), otherwise()], site.node);
  }
  return value && (takesEmpty || isFilled(value)) ? ifSo(value) : otherwise();
}

function expandAll(template: Template, site: Site): Node {
  const values = template.map((part) =>
    typeof part === 'string' ? literal(part, site.node) : expandForm(part, site),
  );
  return joined(values, site);
}

/** A line's value, with its `$` forms expanded as the tool would once all the files are mixed. */
export function expanded(line: Line): Node {
  const { node, dialect } = line;
  const text = String(node.value);
  // `dotenvx run` gives the plain text as a variable. Where that is needed now, the flag makes the line an error.
  if (node.flags & Flag.Ciphertext) {
    return line.readsNow ? node : variable(line.name, line, 'required');
  }
  // The reader gives a value in single quotes no `Template` flag.
  const isKept = dialect.heedsQuotes && !(node.flags & Flag.Template);
  if (dialect.grammar === 'none' || isKept || !text.includes('$')) {
    return literal(text, node, Flag.Untyped);
  }
  const template = parseForms(text, dialect.grammar);
  if (template.every((part) => typeof part === 'string')) {
    return literal(template.join(''), node, Flag.Untyped);
  }
  line.host.requireTrust(node, 'read an environment variable');
  const evaluate = (scope: Scope): Node => expandAll(template, { ...line, scope });
  return deferred(text, evaluate, node, 'text', Flag.Untyped);
}
