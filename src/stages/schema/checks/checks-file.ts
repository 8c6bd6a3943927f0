import { error, fail, messageOf, type Problem } from '../../../base/diagnostics/problem.js';
import { type Place, Source, wholeOf } from '../../../base/diagnostics/source.js';
import { after, isRecord, recovering } from '../../../base/host/foreign-values.js';
import type { Host } from '../../../base/host/host.js';
import { importModule } from '../../../base/host/modules/import-module.js';
import { describePath } from '../../../base/tree/describe.js';
import type { Node } from '../../../base/tree/node.js';
import type { Params } from '../../../base/tree/params.js';
import { toPath } from '../../../base/tree/path.js';
import { toJson } from '../../../base/tree/value.js';
import type { Given } from '../../project/project.js';
import { nearestTo, placesOf } from '../problems.js';
import { configOf } from './config-of.js';
import type { CheckContext } from './types.js';

type Context = CheckContext<unknown, Params>;
type Check = (context: Context) => unknown;

export interface Variant {
  readonly params: Params;
  /** After `base` and `pick`. */
  readonly tree: Node;
}

/** A call of `fail`, or what a check threw. It holds no node, so it outlasts a wait. */
type Complaint = { readonly check: string } & (
  { readonly path: readonly string[]; readonly message: string } | { readonly thrown: unknown }
);

function checksIn(exports: Record<string, unknown>, name: string, at: Place): Map<string, Check> {
  const checks = exports.default ?? exports;
  const hint = "write `export default { 'its name'({ config, fail }) { … } }`";
  const isModule = checks === exports && exports.__esModule === true;
  if (isModule || !isRecord(checks) || Object.keys(checks).length === 0) {
    fail('bad-option', `${name} must export its checks by default, in an object`, at, hint);
  }
  const pairs = Object.entries(checks).map(([key, check]) =>
    typeof check === 'function'
      ? ([key, check.bind(checks) as Check] as const)
      : fail('bad-option', `the check "${key}" of ${name} is not a function`, at, hint),
  );
  return new Map(pairs);
}

/** A target's `checks` file: rules across keys and variants. */
export class ChecksFile {
  readonly #host: Host;
  readonly #source: Source;
  readonly #checks: ReadonlyMap<string, Check>;

  constructor({ value: path, at }: Given<string>, host: Host) {
    const { name, text } = host.source(path, at) ?? host.missing(path, at);
    this.#host = host;
    this.#source = new Source(name, text, { location: path });
    this.#checks = checksIn(importModule(host, path, at, { from: path }), name, at);
  }

  /** The problems of each of `subjects`, which are some or all of the variants. */
  run(subjects: readonly Variant[], all: readonly Variant[]): Problem[][] {
    const shown = ({ params, tree }: Variant): Context['variants'][number] =>
      Object.freeze({ params: Object.freeze({ ...params }), config: configOf(tree) });
    const views = new Map([...all, ...subjects].map((variant) => [variant, shown(variant)]));
    const variants = Object.freeze(all.flatMap((variant) => views.get(variant) ?? []));
    const own = subjects.flatMap((variant) => views.get(variant) ?? []);

    const key = (): string => `${this.#source.location} ${toJson([own, variants])}`;
    const job = { kind: 'pureCall', key, what: 'a check', at: wholeOf(this.#source) } as const;
    const complaints = this.#host.wait(job, () => {
      const lists = own.map((): Complaint[] => []);
      const results = own.flatMap((view, i) => this.#call({ ...view, variants }, lists[i] ?? []));
      const isAsync = results.some((result) => result instanceof Promise);
      return isAsync ? Promise.all(results).then(() => lists) : lists;
    });
    return subjects.map(({ tree }, i) =>
      (complaints[i] ?? []).map((complaint) => this.#problemOf(complaint, tree)),
    );
  }

  /** Calls every check on one variant. */
  #call(context: Omit<Context, 'fail'>, complaints: Complaint[]): unknown[] {
    return Array.from(this.#checks, ([check, run]) => {
      const fail: Context['fail'] = (written, message) => {
        if (
          typeof message !== 'string' ||
          (typeof written !== 'string' && !Array.isArray(written))
        ) {
          throw new TypeError('`fail` takes a key path and a message');
        }
        const keys = typeof written === 'string' && written !== '' ? toPath(written) : written;
        complaints.push({ check, path: Array.from(keys, String), message });
      };
      return recovering(
        () => after(run({ ...context, fail }), () => undefined),
        (thrown) => void complaints.push({ check, thrown }),
      );
    });
  }

  #problemOf(complaint: Complaint, tree: Node): Problem {
    const { check } = complaint;
    if ('thrown' in complaint) {
      const message = `the check "${check}" threw: ${messageOf(complaint.thrown)}`;
      return { ...error('check-failed', message, this.#placeOf(check)), cause: complaint.thrown };
    }
    const { path, message } = complaint;
    const places = placesOf(nearestTo(tree, path).node);
    return error('check-failed', `${check}: ${describePath(path)} ${message}`, places);
  }

  /** Where a check's name stands in the file, if it stands there once. */
  #placeOf(check: string): Place {
    const source = this.#source;
    const start = source.text.indexOf(check);
    const isSure = start >= 0 && source.text.lastIndexOf(check) === start;
    return isSure ? { source, start, end: start + check.length } : wholeOf(source);
  }
}
