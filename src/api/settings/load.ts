import { attempt, ignore } from '../../base/diagnostics/problem.js';
import { askedPath, type AskedPath, follow, type Found } from '../../tools/edit/key-path.js';
import type { Readers } from '../../tools/edit/preview.js';
import { Pending, settleSync, Waits } from '../../base/host/pending.js';
import { checkPaths } from '../../pipeline/build.js';
import { warnOfChangedNumbers } from '../../stages/schema/changed-numbers.js';
import { Call } from '../library/call.js';
import { Log } from '../../base/diagnostics/log.js';
import { recipeOf } from '../../stages/recipe/inline-recipe.js';
import { toParams } from '../../pipeline/params.js';
import { pickNode } from '../../base/types/pick.js';
import { pickedPaths } from '../../stages/project/project.js';
import { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import type { Resolver } from '../../stages/references/resolver.js';
import { Fields, itemsOf } from '../../base/options/fields.js';
import { Flag, type Node, readTagAction } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { isAbsent } from '../../base/tree/absent.js';
import { childrenOf, nodeAt } from '../../base/tree/walk.js';
import { type Inheritance, SettingsHost } from './settings-host.js';
import type { SettingsOptions } from './types.js';

export interface Request {
  readonly ingredients: () => readonly unknown[];
  readonly options: SettingsOptions;
}

interface Pipeline {
  readonly host: SettingsHost;
  readonly run: TargetRun;
  readonly readers: Readers;
}

interface Mixed {
  readonly scope: Resolver;
  /** After `base` and `pick`. */
  readonly root: Node;
}

/** An unfilled placeholder, or a start-up key whose variable is not set. */
export function isUnfilled(node: Node): boolean {
  return node.kind === 'startup' || (node.kind === 'deferred' && node.role === 'placeholder');
}

/** One reading of the ingredients: the pipeline up to mixing, and then each value when it is asked for. */
export class Load {
  /** The paths that were evaluated, which a reload must be able to evaluate too. */
  readonly visited = new Map<string, KeyPath>();
  /** What was given out for each node. */
  readonly views = new WeakMap<Node, unknown>();
  readonly #request: Request;
  readonly #inheritance: Inheritance | undefined;
  readonly #log = new Log();
  #pipeline: Pipeline | undefined;
  #mixed: Mixed | undefined;

  constructor(request: Request, inheritance?: Inheritance) {
    this.#request = request;
    this.#inheritance = inheritance;
  }

  get isReady(): boolean {
    return this.#mixed !== undefined;
  }

  get hasStaleVariables(): boolean {
    return this.#pipeline?.host.inputs.hasChangedVariables ?? false;
  }

  get pipeline(): Pipeline {
    return (this.#pipeline ??= this.#setUp());
  }

  get mixed(): Mixed {
    return (this.#mixed ??= this.#mix());
  }

  /** What a later load may take over. */
  bequest(files: boolean): Inheritance | undefined {
    return this.#pipeline ? { from: this.#pipeline.host, files } : this.#inheritance;
  }

  /** Runs one access. A failure becomes a `PrebakeError`, and a wait is left to the caller. */
  guard<T>(work: () => T): T {
    const log = this.#log;
    let result: T;
    try {
      result = work();
      log.stopIfFailed();
    } catch (thrown) {
      if (thrown instanceof Pending) {
        throw thrown;
      }
      const error = log.toError(thrown);
      log.clear();
      throw error;
    }
    const warnings = log.diagnostics();
    if (warnings.length > 0) {
      log.clear();
    }
    for (const warning of warnings) {
      this.#request.options.onWarning?.(warning);
    }
    return result;
  }

  /** The same, for a caller that cannot wait. */
  now<T>(work: () => T): T {
    return this.guard(() => settleSync(work, 'call `await settings.preload()` first'));
  }

  /** Follows a path in any case, and evaluates only what lies on the way. */
  find(asked: AskedPath, from: Node | undefined): Found {
    const { scope } = this.mixed;
    const found = follow(from, asked, true, (node) =>
      isUnfilled(node) ? undefined : scope.open(node),
    );
    const { node } = found;
    // Only its file tells whether such a key exists. One that cannot be read fails when its value is asked for.
    const isGone =
      node?.kind === 'deferred' &&
      node.role === 'lazy' &&
      isAbsent(attempt(ignore, () => scope.open(node)));
    return isGone ? { ...found, node: undefined } : found;
  }

  /** Evaluates the node at a path, but not its children. */
  open(node: Node, path: KeyPath): Node {
    const opened = this.mixed.scope.open(node);
    this.visit(path);
    return opened;
  }

  /** Evaluates the node at a path, and all that it holds. */
  resolve(node: Node, path: KeyPath): Node {
    const resolved = this.mixed.scope.resolveAll(node);
    this.#log.stopIfFailed();
    const note = (part: Node, at: KeyPath): void => {
      if (!(part.flags & Flag.Deferred)) {
        return;
      }
      for (const [key, child] of childrenOf(this.open(part, at))) {
        note(child, [...at, key]);
      }
    };
    note(node, path);
    this.visit(path);
    return resolved;
  }

  visit(path: KeyPath): void {
    this.visited.set(JSON.stringify(path), path);
  }

  /** Mixes, fetches the remote files that tags include, and evaluates again what `earlier` has. */
  prepare(earlier?: Load): void {
    const { root, scope } = this.mixed;
    const waits = new Waits();
    const fetch = (node: Node): void => {
      if (!(node.flags & Flag.Deferred)) {
        return;
      }
      if (readTagAction(node) === 'fetch') {
        waits.attempt(() => attempt(ignore, () => scope.resolveAll(node, ignore)));
      }
      for (const [, child] of childrenOf(node)) {
        fetch(child);
      }
    };
    fetch(root);
    for (const path of earlier?.visited.values() ?? []) {
      waits.attempt(() => {
        const { node } = this.find(askedPath(path), root);
        if (node && !isUnfilled(node)) {
          this.open(node, path);
        }
      });
    }
    waits.throwIfAny();
  }

  #setUp(): Pipeline {
    const { read, shared, params, ...options } = this.#request.options;
    const call = new Call(options, this.#log);
    const own = new Fields(call.tree({ read, shared }, 'the options'), 'the options');
    const mode = own.choice('read', ['lazy', 'eager', 'always']);
    // A schema needs every file.
    const lazy = mode !== 'eager' && options.schema === undefined;
    own.bool('shared');
    const list = call.ingredients(this.#request.ingredients());
    const host = new SettingsHost(call.session.host, this.#inheritance);
    const session = new Session({ ...call.session, host });
    const target = call.target(recipeOf(itemsOf(list), list));
    const settings = { given: toParams(params), args: call.args };
    const run = TargetRun.live(session, target, { ...settings, lazy });
    const readers: Readers = {
      session,
      targets: [target],
      openRun: (draft) => TargetRun.live(draft, target, settings),
    };
    return { host, run, readers };
  }

  #mix(): Mixed {
    const { run } = this.pipeline;
    const { active, target, session } = run;
    const scope = run.scope(run.mix(active), active);
    this.#log.stopIfFailed();
    // A schema speaks of the whole, so all is evaluated at once. A value that fails does so again when it is read.
    const whole = run.plan.schema ? run.resolve(active, ignore) : undefined;
    const base = whole
      ? run.baseOf(whole, (path) => (scope.find(path), nodeAt(whole, path)))
      : run.baseOf(scope.root(), (path) => scope.find(path));
    const paths = pickedPaths(target);
    const root = paths ? pickNode(base, paths, (node) => scope.open(node)) : base;
    if (target.pick) {
      checkPaths(session, target.pick, [scope.resolveAll(root, ignore)]);
    }
    warnOfChangedNumbers(root, this.#log.report);
    this.#log.stopIfFailed();
    return { scope, root };
  }
}
