// Runs the module that a target's `checks` names. Each check is a user's function that gets a
// variant as plain frozen values, and calls `fail(path, message)`. Those calls become diagnostics
// at the line that set the value.
//
// A target is one configuration to generate, and a variant is that configuration for one choice of
// parameters, such as `env=prod`.

import { error, fail, getErrorMessage, type Problem } from '../../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../../base/diagnostics/source.js';
import { chainResult, isNonArrayObject, catchFailure } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { importModule } from '../../../base/host/modules/import-module.js';
import { describePath } from '../../../base/tree/describe.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import { Flag, type Node, type StartupValue } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import { toPath } from '../../../base/tree/path.js';
import { toJson } from '../../../base/tree/value.js';
import { findNode } from '../../../base/tree/walk.js';
import type { PlacedSetting } from '../../project/project.js';
import { findNearestValue, listValuePlaces } from '../problems.js';
import type { CheckContext } from './types.js';

/** Caches each node's plain value, since variants share their nodes. */
const plainValues = new WeakMap<Node, unknown>();

/**
 * Computes a value that depends on environment variables as the generated `load` would if none were
 * set. `baked` is the value from the files, and `result` a validator's output for it.
 */
function evaluateFallback({ formula, result }: StartupValue): unknown {
  if (result) {
    return toPlainValue(result);
  }
  // `text` joins its parts. `choice` tests its first part, for which an empty string passes only
  // the test `set`.
  if (formula.kind === 'text' || formula.kind === 'choice') {
    const parts = formula.parts.map((part) =>
      typeof part === 'string' ? part : toPlainValue(part),
    );
    if (formula.kind === 'choice') {
      const [tested, ifSo, otherwise] = parts;
      const holds =
        tested !== undefined && tested !== null && (formula.test === 'set' || tested !== '');
      return holds ? ifSo : otherwise;
    }
    const text = parts.includes(undefined) ? undefined : parts.join('');
    return text && formula.urlEncoded ? encodeURIComponent(text) : text;
  }
  // A `section` is an optional object, which is `otherwise` while none of its variables is set. The
  // remaining kind is one key, or its part at the path `inner`.
  const baked =
    formula.kind === 'section' ? formula.otherwise : findNode(formula.baked, formula.inner);
  return baked && toPlainValue(baked);
}

/**
 * Converts a tree to the frozen values that a check reads. Secrets are left out, so no message
 * of a check can show one.
 */
function toPlainValue(node: Node): unknown {
  if (node.kind === 'list') {
    return getOrCreate(plainValues, node, () => Object.freeze(node.items.map(toPlainValue)));
  }
  if (node.kind === 'mapping') {
    return getOrCreate(plainValues, node, () => {
      const pairs = Array.from(node.entries, ([key, child]) => [key, toPlainValue(child)] as const);
      return Object.freeze(Object.fromEntries(pairs.filter(([, value]) => value !== undefined)));
    });
  }
  // `AwaitsBuild` marks a placeholder for a value that only a later build's variable gives.
  if (node.flags & (Flag.Secret | Flag.AwaitsBuild)) {
    return undefined;
  }
  // An `export` node names an export of a user's module.
  if (node.kind === 'export') {
    return node.load();
  }
  if (node.kind === 'startup') {
    return evaluateFallback(node);
  }
  return node.kind === 'scalar' ? node.value : undefined;
}

type AnyCheckContext = CheckContext<unknown, Params>;
type CheckFunction = (context: AnyCheckContext) => unknown;

export interface Variant {
  readonly params: Params;
  /** The part of the variant's tree that the target writes, as its `base` and `pick` select it. */
  readonly tree: Node;
}

/**
 * A call of `fail`, or what a check threw. It holds no node, so it stays valid when the pipeline
 * reruns after an asynchronous check.
 */
type CheckComplaint = { readonly check: string } & (
  { readonly path: readonly string[]; readonly message: string } | { readonly thrown: unknown }
);

function readChecks(
  exports: Record<string, unknown>,
  name: string,
  at: Place,
): Map<string, CheckFunction> {
  const checks = exports.default ?? exports;
  const hint = "write `export default { 'its name'({ config, fail }) { … } }`";
  const isModule = checks === exports && exports.__esModule === true;
  if (isModule || !isNonArrayObject(checks) || Object.keys(checks).length === 0) {
    fail('bad-option', `${name} must export its checks by default, in an object`, at, hint);
  }
  const pairs = Object.entries(checks).map(([key, check]) =>
    typeof check === 'function'
      ? ([key, check.bind(checks) as CheckFunction] as const)
      : fail('bad-option', `the check "${key}" of ${name} is not a function`, at, hint),
  );
  return new Map(pairs);
}

/** A target's `checks` file: rules across keys and variants. */
export class ChecksFile {
  readonly #host: Host;
  readonly #source: Source;
  readonly #checks: ReadonlyMap<string, CheckFunction>;

  constructor({ value: path, at }: PlacedSetting<string>, host: Host) {
    const { name, text } = host.source(path, at) ?? host.missing(path, at);
    this.#host = host;
    this.#source = new Source(name, text, { location: path });
    this.#checks = readChecks(importModule(host, path, at, { from: path }), name, at);
  }

  /**
   * Runs the checks on `subjects`, which are some or all of the variants. Returns the problems of
   * each.
   */
  run(subjects: readonly Variant[], all: readonly Variant[]): Problem[][] {
    const shown = ({ params, tree }: Variant): AnyCheckContext['variants'][number] =>
      Object.freeze({ params: Object.freeze({ ...params }), config: toPlainValue(tree) });
    const views = new Map([...all, ...subjects].map((variant) => [variant, shown(variant)]));
    const variants = Object.freeze(all.flatMap((variant) => views.get(variant) ?? []));
    const own = subjects.flatMap((variant) => views.get(variant) ?? []);

    const key = (): string => `${this.#source.location} ${toJson([own, variants])}`;
    // A `pureCall` is made at once, and its `key` is computed only after some such call has
    // returned a promise.
    const job = { kind: 'pureCall', key, what: 'a check', at: toWholePlace(this.#source) } as const;
    // If a check returns a promise, `wait` throws, and the whole pipeline runs again once it
    // settles. `key` then finds the stored result.
    const complaints = this.#host.wait(job, () => {
      const lists = own.map((): CheckComplaint[] => []);
      const results = own.flatMap((view, i) => this.#call({ ...view, variants }, lists[i] ?? []));
      const isAsync = results.some((result) => result instanceof Promise);
      return isAsync ? Promise.all(results).then(() => lists) : lists;
    });
    return subjects.map(({ tree }, i) =>
      (complaints[i] ?? []).map((complaint) => this.#toProblem(complaint, tree)),
    );
  }

  /** Calls every check on one variant. */
  #call(context: Omit<AnyCheckContext, 'fail'>, complaints: CheckComplaint[]): unknown[] {
    return Array.from(this.#checks, ([check, run]) => {
      const fail: AnyCheckContext['fail'] = (written, message) => {
        if (
          typeof message !== 'string' ||
          (typeof written !== 'string' && !Array.isArray(written))
        ) {
          throw new TypeError('`fail` takes a key path and a message');
        }
        const keys = typeof written === 'string' && written !== '' ? toPath(written) : written;
        complaints.push({ check, path: Array.from(keys, String), message });
      };
      // Like `try` and `then`, but they give a promise only if the check does.
      return catchFailure(
        () => chainResult(run({ ...context, fail }), () => undefined),
        (thrown) => void complaints.push({ check, thrown }),
      );
    });
  }

  #toProblem(complaint: CheckComplaint, tree: Node): Problem {
    const { check } = complaint;
    if ('thrown' in complaint) {
      const message = `the check "${check}" threw: ${getErrorMessage(complaint.thrown)}`;
      return { ...error('check-failed', message, this.#findPlace(check)), cause: complaint.thrown };
    }
    const { path, message } = complaint;
    const places = listValuePlaces(findNearestValue(tree, path).node);
    return error('check-failed', `${check}: ${describePath(path)} ${message}`, places);
  }

  /**
   * Returns the place of a check's name if it appears exactly once in the file, and otherwise the
   * whole file.
   */
  #findPlace(check: string): Place {
    const source = this.#source;
    const start = source.text.indexOf(check);
    const isSure = start >= 0 && source.text.lastIndexOf(check) === start;
    return isSure ? { source, start, end: start + check.length } : toWholePlace(source);
  }
}
