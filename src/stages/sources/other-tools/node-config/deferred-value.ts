import { isDeepStrictEqual } from 'node:util';
import {
  tryStep,
  failWithCause,
  Failure,
  ignore,
  warning,
} from '../../../../base/diagnostics/problem.js';
import type { Place } from '../../../../base/diagnostics/source.js';
import { formatNameList } from '../../../../base/diagnostics/wording.js';
import { Pending } from '../../../../base/host/pending.js';
import { createAbsentNode, deferredNode, isAbsent, literal } from '../../../../base/tree/build.js';
import { describePath } from '../../../../base/tree/describe.js';
import { joinText } from '../../../../base/tree/join-text.js';
import { addFlags, getChild, listChildren, mapChildren } from '../../../../base/tree/walk.js';
import { getOrCreate } from '../../../../base/tree/memo.js';
import {
  Flag,
  type Node,
  type EvaluationScope,
  type StartupValue,
} from '../../../../base/tree/node.js';
import type { KeyPath } from '../../../../base/tree/path.js';
import { toValue } from '../../../../base/tree/value.js';
import { openChoice } from '../variable-value.js';
import {
  listBakeableVariables,
  type ConfigModule,
  type DeferredValue,
  convertModuleValue,
  runWithVariables,
} from './run-module.js';

// Supports node-config's `defer(config => …)`, whose function runs once all files are merged. In a
// build it may read a start-up key, whose value comes from a variable when the program starts, and
// so is not known yet. We first call it with the keys' fallbacks (their values in the files). Then
// we call it with a marker string for each key: if it only copies or joins them, as in `'http://' +
// config.host`, the result becomes a formula that `load` evaluates at start-up. Otherwise the first
// result is baked in as a constant, with a warning.

const TEXT = 'defer(…)';

/** One `defer`, in one variant. */
export interface Deferral {
  /** Its `derive` is the user's function. */
  readonly value: DeferredValue;
  readonly path: KeyPath;
  readonly module: ConfigModule;
  readonly at: Place;
  /** Whether the start-up keys have their values. */
  readonly live: boolean;
}

/** Gives what the function sees in place of a value that waits for start-up. */
type ShowStartupValue = (node: StartupValue) => unknown;

/**
 * A tree as plain objects whose getters evaluate each value on demand. If `path` is given, reads
 * are recorded in the scope.
 */
function toLazyView(
  given: Node | undefined,
  scope: EvaluationScope,
  onLeaf: (leaf: Node) => unknown,
  path?: KeyPath,
): unknown {
  // `open` evaluates a reference or another `defer`.
  const node = given && scope.open(given);
  if (path && node?.kind !== 'mapping') {
    scope.noteRead(path);
  }
  if (!node || isAbsent(node)) {
    return undefined;
  }
  if (node.kind !== 'mapping' && node.kind !== 'list') {
    return onLeaf(node);
  }
  const view = node.kind === 'list' ? [] : {};
  for (const [key, child] of listChildren(node)) {
    const get = (): unknown => toLazyView(child, scope, onLeaf, path && [...path, key]);
    Object.defineProperty(view, key, { enumerable: true, configurable: true, get });
  }
  return view;
}

/** What a start-up value is when no variable is set. */
function evaluateFallback(node: Node | string | undefined, scope: EvaluationScope): unknown {
  if (typeof node !== 'object' || node.kind !== 'startup') {
    const leaf = (each: Node): unknown =>
      each.kind === 'startup' ? evaluateFallback(each, scope) : toValue(each, 'live');
    return typeof node === 'object' ? toLazyView(node, scope, leaf) : node;
  }
  const { formula } = node;
  // `baked` is the value in the files: of one key, or of a `section`, an optional object of such
  // keys.
  if (formula.kind === 'key') {
    return formula.key.secret ? undefined : evaluateFallback(formula.baked, scope);
  }
  if (formula.kind === 'section') {
    return evaluateFallback(formula.baked, scope);
  }
  const parts = formula.parts.map((part) => evaluateFallback(part, scope));
  // A choice's parts are [test, if it is set, otherwise]. Any other formula joins text.
  return formula.kind === 'choice'
    ? parts[(parts[0] ?? undefined) === undefined ? 2 : 1]
    : parts.join('');
}

/** The value that the key had before any `defer`. */
function findOriginal(path: KeyPath, scope: EvaluationScope): Node | undefined {
  let node = getChild(scope.find(path.slice(0, -1)), path.at(-1) ?? '')?.overridden;
  while (node?.kind === 'deferred' && node.form?.kind === 'defer') {
    node = node.overridden;
  }
  return node;
}

/** Calls the `defer` function. If it reads a secret, its result is marked secret. */
function callDeferred(
  { value, path, module, at }: Deferral,
  scope: EvaluationScope,
  show: ShowStartupValue,
): Node {
  let flags = 0;
  const onLeaf = (leaf: Node): unknown => {
    flags |= leaf.flags & Flag.Secret;
    return leaf.kind === 'startup' ? show(leaf) : toValue(leaf, 'live');
  };
  const config = toLazyView(scope.root(), scope, onLeaf, []);
  // Only a function with a second parameter wants the value that it replaces.
  const original = value.derive.length > 1 ? findOriginal(path, scope) : undefined;
  try {
    // The function's `process.env` lacks the secrets' variables. `run.reads` has those that it
    // read.
    const run = runWithVariables(module, listBakeableVariables(module.host), () =>
      value.derive.call(config, config, toLazyView(original, scope, onLeaf)),
    );
    if (run.reads.size > 0) {
      scope.report(describeBakedVariables([...run.reads.keys()], at));
    }
    const tree = convertModuleValue(run.value, path, {
      at,
      report: scope.report,
      limits: module.host.limits,
      special: () => undefined,
    });
    return tree ? addFlags(stripRules(tree), flags) : createAbsentNode(literal(null, at));
  } catch (thrown) {
    // `Pending` is no error: it makes the pipeline wait for a download or the like, and run again.
    if (thrown instanceof Failure || thrown instanceof Pending) {
      throw thrown;
    }
    const cause = flags & Flag.Secret ? 'its error is hidden, since it had read a secret' : thrown;
    return failWithCause(cause, 'module', `the \`defer\` of ${describePath(path)} failed`, at);
  }
}

export function describeBakedVariables(
  names: readonly string[],
  at: Place,
): ReturnType<typeof warning> {
  const message = `${at.source.name} reads ${formatNameList(names, 'and', Infinity)} during the build, and what it makes of that is baked in`;
  const hint = 'to read a variable at start-up, map a key to it in custom-environment-variables';
  return warning('not-carried-over', message, at, hint);
}

/**
 * Removes mixing rules from a result: mixing is over, so there is nothing left to unset or replace.
 */
function stripRules(node: Node): Node {
  if (node.kind === 'rule' && node.value) {
    return stripRules(node.value);
  }
  return mapChildren(node, (child) =>
    child.kind === 'rule' && !child.value ? undefined : stripRules(child),
  );
}

/**
 * Matches source code with a condition, a comparison or a method call, which markers cannot model.
 */
const MAY_BRANCH = /\?(?![.?])(?<!\?\?)|\b(if|switch)\b|[=!]=|<|(?<!=)>|&&|\.\w+\(/;
/**
 * The marker for the `i`th start-up value. Trimming, encoding or a change of case would each alter
 * it.
 */
const toMarker = (i: number): string => ` \uE000aZ/${i}\uE001 `;
const MARK = / \uE000aZ\/(\d+)\uE001 /;

/**
 * Replaces the markers in a tree's strings: with `whole` if one is the entire string, and otherwise
 * with `part`.
 */
function replaceMarkers(node: Node, whole: (i: number) => Node, part: (i: number) => Node): Node {
  if (node.kind !== 'scalar' || !MARK.test(String(node.value))) {
    return mapChildren(node, (child) => replaceMarkers(child, whole, part));
  }
  const texts = String(node.value).split(MARK);
  if (texts.length === 3 && texts[0] === '' && texts[2] === '') {
    return whole(Number(texts[1]));
  }
  const pieces = texts.map((text, i) =>
    i % 2 ? { value: part(Number(text)), typed: TEXT } : text,
  );
  return joinText(pieces, node);
}

/**
 * Infers the function's result as a formula of the start-up values that it `reads`. The formula is
 * accepted only if, given the fallbacks, it reproduces the `plain` result.
 */
function inferFormula(
  deferral: Deferral,
  scope: EvaluationScope,
  reads: StartupValue[],
  plain: Node,
): Node | undefined {
  const { at, value } = deferral;
  if (MAY_BRANCH.test(String(value.derive))) {
    return undefined;
  }
  const marked = callDeferred(deferral, scope, (node) => toMarker(reads.indexOf(node)));
  const used = new Set<number>();
  const fallback = (i: number): unknown => evaluateFallback(reads[i], scope);
  const asText = (i: number): Node => literal(String(fallback(i)), at);
  const asValue = (i: number): Node =>
    convertModuleValue(fallback(i), [], {
      at,
      report: ignore,
      limits: deferral.module.host.limits,
      special: () => undefined,
    }) ?? createAbsentNode(plain);
  const noting = (make: (i: number) => Node) => (i: number) => (used.add(i), make(i));
  const check = replaceMarkers(marked, noting(asValue), noting(asText));
  if (
    used.size < reads.length ||
    !isDeepStrictEqual(toValue(check, 'data'), toValue(plain, 'data'))
  ) {
    return undefined;
  }
  const open = (i: number): StartupValue => reads[i] as StartupValue;
  // JavaScript writes a missing value into a string as `undefined`. So such a key becomes a choice
  // at start-up: [the value to test, the result if it is set, the result if not].
  const openText = (i: number): Node =>
    (fallback(i) ?? undefined) === undefined
      ? openChoice('set', [open(i), open(i), asText(i)], at)
      : open(i);
  return replaceMarkers(marked, open, openText);
}

function evaluate(deferral: Deferral, scope: EvaluationScope): Node {
  const seen = new Map<StartupValue, unknown>();
  const plain = callDeferred(deferral, scope, (node) =>
    getOrCreate(seen, node, () => evaluateFallback(node, scope)),
  );
  if (seen.size === 0 || deferral.live) {
    return plain;
  }
  // `undefined` if the function fails on the markers.
  const formula = tryStep(ignore, () => inferFormula(deferral, scope, [...seen.keys()], plain));
  if (formula) {
    return formula;
  }
  const names = [...seen.keys()].flatMap(({ formula: each }) =>
    each.kind === 'key' ? each.key.env : [],
  );
  const variables = names.length > 0 ? formatNameList(names, 'or') : 'a variable';
  const message = `${describePath(deferral.path)} is worked out during the build, so setting ${variables} does not change it`;
  const hint = 'work it out in the program, or make the function do no more than join strings';
  scope.report(warning('not-carried-over', message, deferral.at, hint));
  return plain;
}

/** node-config's `defer`: the function runs once all the layers are mixed. */
export function createDeferNode(deferral: Deferral): Node {
  const made = deferredNode(TEXT, (scope) => evaluate(deferral, scope), deferral.at);
  return { ...made, form: { kind: 'defer' } };
}
