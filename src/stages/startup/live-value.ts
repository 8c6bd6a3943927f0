// Gives a start-up key its value in a live run: `bake`, `run` or the library. The runtime's own
// code reads the variable, exactly as in the generated `load`. This file turns the result into
// nodes, and a rejected value into a diagnostic.
//
// A start-up key is read from an environment variable. A build leaves that to `load`, but a live
// run does it now. The key's fallback (`baked`) is its value from the files, which may differ
// between variants (choices of parameters, such as `env=prod`).
//
// An `OpenKey` is a key with its fallback and its type. With `key.merges`, the variable's JSON is
// merged into the fallback. A key adopted from another tool has a `reading`: the format by which
// that tool parses it.
import { error, fail, type Problem, type Report } from '../../base/diagnostics/problem.js';
import { toVariablePlace } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { getSecretFlag } from '../../base/secrets/mark-secret.js';
import { createLiveEncoder } from '../../base/startup/encoder.js';
import { encodeKey, openKey, type OpenKey } from '../../base/startup/planner.js';
import { TypeTable } from '../../base/startup/type-table.js';
import {
  type EntryPlace,
  literal,
  mapping,
  moveNode,
  buildOrDeferFailure,
} from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { addFlags, getChild } from '../../base/tree/walk.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import type { KeyUse } from '../../base/tree/startup-value.js';
import { fromValue, isSameValue, toValue } from '../../base/tree/value.js';
import { inferTypeFromValues } from '../../base/types/type-like.js';
import type { StartupKey, Type } from '../../base/types/type.js';
import type { Checked } from '../../runtime/check.js';
import {
  findVariable,
  type Key,
  listVariables,
  readKeyText,
  type Run,
  startRun,
  type Variable,
} from '../../runtime/load.js';
import { coerceString } from '../mix/coerce.js';
import { Conformer } from '../schema/conform.js';
import { conformToOwnType, getKeyFlags, openValue, whenResolved } from './key-value.js';
import { findSharedType } from './one-type.js';

export interface LiveContext {
  readonly host: Host;
  readonly report: Report;
  /**
   * Lists the key and its fallback in every variant. This mixes all variants, so call it only when
   * the key's type depends on them.
   */
  readonly usesOf: (key: StartupKey) => KeyUse[];
  /** Whether the key's type is the schema's, against which the whole variant is checked later. */
  readonly isDeclared: boolean;
}

/**
 * Encodes one key for the runtime, and starts a runtime run that sees only that key's variables.
 */
function prepareRun(open: OpenKey, host: Host): [Run, Key] {
  const encoder = createLiveEncoder(host);
  // Unknown keys are for the schema to judge, which reports them with their places.
  const types = new TypeTable(encoder, { allowsUnknown: true });
  const fallback = open.baked && encoder.value(open.baked);
  const key = { ...encodeKey(open, encoder, types), fallback };
  // `files` are the `NAME_FILE` variables, which may name a file that holds a secret.
  const names = [...listVariables(key), ...(open.key.files ?? [])];
  const env = Object.fromEntries(names.map((name) => [name, host.variable(name)]));
  // The table has no keys and no values to fill in (`gaps`), since the one key is passed
  // separately.
  return [startRun({ keys: {}, gaps: {}, types: types.named }, env), key];
}

/**
 * Finds the variable that gives a key its value, if one is set. A key whose type is not known yet
 * is treated as `any`.
 */
export function findLiveVariable(
  key: StartupKey,
  { host, report }: Pick<LiveContext, 'host' | 'report'>,
  type = key.type ?? { kind: 'any' },
): Variable | undefined {
  const [run, own] = prepareRun({ key, baked: undefined, type }, host);
  const variable = findVariable(run, own);
  run.problems.forEach((problem) => report(error('missing-variable', problem, key.place)));
  return variable;
}

/**
 * Puts the fallback's original nodes back into a merged value wherever it is unchanged, so that
 * those parts keep their source places.
 */
function restoreNodes(merged: Node, fallback: Node | undefined): Node {
  if (merged.kind !== 'mapping' || fallback?.kind !== 'mapping') {
    const isKept =
      fallback &&
      isSameValue(merged, fromValue(toValue(fallback, 'data'), merged, { isLiteral: true }));
    return isKept ? fallback : merged;
  }
  const entries = new Map<string, Node>();
  for (const key of new Set([...fallback.entries.keys(), ...merged.entries.keys()])) {
    const [own, lower] = [getChild(merged, key), getChild(fallback, key)];
    // A key that still waits for its own variable has no value to merge, so its node stays.
    entries.set(key, own ? restoreNodes(own, lower) : (lower as Node));
  }
  return mapping(entries, merged);
}

function toNode(value: unknown, given: Scalar, { key, baked }: KeyUse): Node {
  const node = moveNode(fromValue(value, given, { isLiteral: true, flags: given.flags }), given);
  const isMerged = node.kind === 'mapping' && (key.merges || key.reading);
  return isMerged ? restoreNodes(node, baked) : node;
}

/**
 * Fills in the schema defaults that the runtime cannot hold, so that references see them. If any
 * has a reference or a tag itself, they are left for a later stage.
 */
function withDefaults(value: Node, key: StartupKey): Node {
  const filled = key.type ? new Conformer(key.type, (node) => node).conform(value) : value;
  return addFlags(filled.flags & (Flag.Template | Flag.Tagged) ? value : filled, getKeyFlags(key));
}

/**
 * Decides the type that a variable's text is converted to. With none declared, the fallbacks of all
 * variants give it.
 */
function findType({ key, baked }: KeyUse, text: string, context: LiveContext): Type {
  if (key.reading) {
    return openKey({ key, baked }).type;
  }
  // If a tag gave the type, other variants matter only for the string `null`: one of them may make
  // the key nullable.
  const isSettled = context.isDeclared || (key.type && text.trim().toLowerCase() !== 'null');
  const uses = isSettled ? [] : [{ key, baked }, ...context.usesOf(key)];
  const shared = uses.length > 0 ? findSharedType(key.type, uses) : undefined;
  return shared ?? key.type ?? inferTypeFromValues(baked);
}

function readText(given: Scalar, open: OpenKey, host: Host): Checked {
  return readKeyText(...prepareRun(open, host), String(given.value));
}

/**
 * Handles a value that the runtime rejected by passing it to the schema check. That check's
 * diagnostics show the value and the rule, which the runtime's error must not.
 */
function explainRefusal(
  given: Scalar,
  open: OpenKey,
  refusal: Checked,
  context: LiveContext,
): Node {
  const { key, type } = open;
  const refuse = (): never =>
    fail('wrong-type', `${describePath(key.path)} ${refusal.problem}`, given);
  if (key.reading) {
    refuse();
  }
  // A refusal still has its `value` if that is a scalar that only breaks a rule, such as a bound.
  // JSON to merge is read again, as any object. Otherwise, and for a union, `coerceString` converts
  // the text, and picks the member to report against.
  const read = key.merges
    ? readText(given, { ...open, type: { kind: 'object' } }, context.host).value
    : refusal.value;
  const isRead = read !== undefined && (key.merges || type.kind !== 'union');
  const converted = isRead ? toNode(read, given, open) : coerceString(given, { ...key, type });
  const value = withDefaults(converted, key);
  if (context.isDeclared) {
    return value;
  }
  const problems: Problem[] = [];
  const conformed = conformToOwnType(value, type, key.path, (each) => problems.push(each));
  problems.forEach(context.report);
  return problems.length > 0 ? conformed : refuse();
}

/**
 * Returns the value of the key's variable, or else its fallback. With neither, the key stays a
 * start-up node with no value.
 */
export function liveValue(use: KeyUse, at: EntryPlace, context: LiveContext): Node {
  const { key, baked: fallback } = use;
  const { host, report } = context;
  const withoutVariable = (): Node =>
    fallback
      ? whenResolved(fallback, key, (value) => addFlags(value ?? fallback, getKeyFlags(key)))
      : openValue(key, undefined, at);
  // A first look, before the type is known. The second look below may differ, as an empty variable
  // is unset for some types.
  const candidate = findLiveVariable(key, context);
  if (!candidate) {
    return withoutVariable();
  }
  // A fallback that the variable replaces is evaluated only to learn the key's type.
  const isTypedByIt = key.type === undefined && !key.secret && key.reading?.format !== 'text';
  const isNeeded = key.merges || isTypedByIt;
  const isKnown = !((fallback?.flags ?? 0) & Flag.Deferred);
  // The callback runs now or, if the fallback has references, once they are resolved.
  return whenResolved(isNeeded || isKnown ? fallback : undefined, key, (baked) => {
    const type = findType({ key, baked }, candidate.text, context);
    const variable = findLiveVariable(key, context, type);
    if (!variable) {
      return withoutVariable();
    }
    // A key that is no secret may share the variable of one.
    const flags = getKeyFlags(key) | getSecretFlag(host, variable.name);
    const place = { ...toVariablePlace(variable.name), overridden: fallback };
    const given = literal(variable.text, place, flags);
    const open = { key, baked: key.secret ? undefined : baked, type };
    // On a failure, this reports it once and returns a node that fails whatever refers to it.
    return buildOrDeferFailure(variable.name, given, report, () => {
      const checked = readText(given, open, host);
      return checked.problem
        ? explainRefusal(given, open, checked, context)
        : withDefaults(toNode(checked.value, given, open), key);
    });
  });
}
