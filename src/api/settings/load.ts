// A `Load` is one reading of a `Settings`' ingredients. It reads and mixes them on first use, and
// evaluates a reference or tag only when its value is asked for. A reload creates a new `Load`.
//
// Ingredients are the sources given to `openSettings`, and to mix is to merge their trees, later
// over earlier. A reference, tag or unread file is a deferred node, and `Flag.Deferred` marks it
// and all its ancestors. A start-up key takes its value from an environment variable: a `startup`
// node is left only where that variable is not set.
import { Log } from '../../base/diagnostics/log.js';
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { Host } from '../../base/host/host.js';
import { Pending, runWithoutWaiting, WaitGroup } from '../../base/host/pending.js';
import { SettingFields, listSettingItems } from '../../base/options/fields.js';
import { isAbsent } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node, readTagAction, type StartupValue } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { listChildren, findNode } from '../../base/tree/walk.js';
import { pickNode } from '../../base/types/pick.js';
import { checkPaths } from '../../pipeline/build.js';
import { toParams } from '../../pipeline/run-settings.js';
import { Session } from '../../pipeline/session.js';
import { TargetRun } from '../../pipeline/target-run.js';
import { listPickedPaths } from '../../stages/project/project.js';
import { createInlineRecipe } from '../../stages/recipe/ingredient.js';
import type { Resolver } from '../../stages/references/resolver.js';
import { warnOfChangedNumbers } from '../../stages/schema/conform-scalar.js';
import {
  parseAskedPath,
  type AskedPath,
  followAskedPath,
  type PathMatch,
} from '../../tools/edit/key-path.js';
import type { Readers } from '../../tools/edit/preview.js';
import { LibraryCall } from '../library/call.js';
import type { AnyPath } from './path-types.js';
import type { SettingsOptions } from './types.js';

/** What a load reuses from an earlier one. */
interface ReusedState {
  readonly from: SettingsHost;
  /** `fetched` reuses only remote sources; `all` reuses local files too. */
  readonly extent: 'fetched' | 'all';
}

/**
 * A host that caches each file's bytes, so that a writer can tell whether the file has changed
 * since it was read.
 */
class SettingsHost extends Host {
  readonly #files: Map<string, Uint8Array | undefined>;

  constructor(base: Host, reused: ReusedState | undefined) {
    const { asyncResults } = reused?.from ?? base;
    super({ root: base.root, cwd: base.cwd, env: base.env, asyncResults });
    this.#files = new Map(reused?.extent === 'all' ? reused.from.#files : []);
  }

  override bytes(path: string, at?: Place): Uint8Array | undefined {
    this.requireTrust(at, 'read local files');
    if (!this.#files.has(path)) {
      this.#files.set(path, super.bytes(path, at));
    }
    return this.#files.get(path);
  }
}

/** The arguments of `openSettings`. */
export interface SettingsRequest {
  readonly ingredients: () => readonly unknown[];
  readonly options: SettingsOptions;
}

interface LoadPipeline {
  readonly host: SettingsHost;
  /** Reads, mixes and validates. Its `active` is the parameters that the caller gave. */
  readonly run: TargetRun;
  /** Lets a writer try an edit, by running the pipeline on the file's unsaved text. */
  readonly readers: Readers;
}

interface MixedSettings {
  /** Evaluates on demand: `open` one node, `resolveAll` its descendants too, and `find` a path. */
  readonly scope: Resolver;
  /** The mixed tree, after the options `base` and `pick` are applied. */
  readonly root: Node;
}

/**
 * Whether a key still lacks its value: a placeholder that no layer filled, or a start-up key whose
 * environment variable is not set.
 */
export function isUnfilled(node: Node): boolean {
  return node.kind === 'startup' || (node.kind === 'deferred' && node.role === 'placeholder');
}

export class Load {
  /** The paths evaluated so far. A reload is accepted only if it can evaluate them too. */
  readonly visited = new Map<string, KeyPath>();
  /** The value returned for each node, so that repeated reads give the same object. */
  readonly views = new WeakMap<Node, unknown>();
  readonly #request: SettingsRequest;
  readonly #reused: ReusedState | undefined;
  readonly #log = new Log();
  #pipeline: LoadPipeline | undefined;
  #mixed: MixedSettings | undefined;

  constructor(request: SettingsRequest, reused?: ReusedState) {
    this.#request = request;
    this.#reused = reused;
  }

  get isReady(): boolean {
    return this.#mixed !== undefined;
  }

  get hasStaleVariables(): boolean {
    return this.#pipeline?.host.inputs.hasChangedVariables ?? false;
  }

  get pipeline(): LoadPipeline {
    return (this.#pipeline ??= this.#setUp());
  }

  get mixed(): MixedSettings {
    return (this.#mixed ??= this.#mix());
  }

  /** What a later load can reuse: always the remote fetches, and optionally the local files. */
  reusableState(extent: ReusedState['extent']): ReusedState | undefined {
    return this.#pipeline ? { from: this.#pipeline.host, extent } : this.#reused;
  }

  /**
   * Runs `work`, turns its problems into a `PrebakeError`, and passes on its warnings. `Pending`,
   * which asks to wait for a remote source, is rethrown.
   */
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

  /** Like `guard`, for a synchronous caller: having to wait is an error. */
  now<T>(work: () => T): T {
    return this.guard(() => runWithoutWaiting(work, 'call `await settings.preload()` first'));
  }

  /** Follows a path, ignoring case. Only the nodes on the way are evaluated. */
  find(asked: AskedPath, from: Node | undefined): PathMatch {
    const { scope } = this.mixed;
    const found = followAskedPath(from, asked, true, (node) =>
      isUnfilled(node) ? undefined : scope.open(node),
    );
    const { node } = found;
    // A lazily loaded file may turn out to hold no value. If it cannot be read, the key counts as
    // present, and fails when its value is read.
    const isGone =
      node?.kind === 'deferred' &&
      node.role === 'lazy' &&
      isAbsent(tryStep(ignore, () => scope.open(node)));
    return isGone ? { ...found, node: undefined } : found;
  }

  /** Evaluates the node at a path, but not its children. */
  open(node: Node, path: KeyPath): Node {
    const opened = this.mixed.scope.open(node);
    this.visit(path);
    return opened;
  }

  /** Evaluates the node at a path and all its descendants. */
  resolve(node: Node, path: KeyPath): Node {
    const resolved = this.mixed.scope.resolveAll(node);
    this.#log.stopIfFailed();
    // Add each path that held something deferred to `visited`, which `open` does.
    const note = (part: Node, at: KeyPath): void => {
      if (!(part.flags & Flag.Deferred)) {
        return;
      }
      for (const [key, child] of listChildren(this.open(part, at))) {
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

  /**
   * Does all the asynchronous work up front: mixes, and fetches the remote files that tags include.
   * It also evaluates every path that the `earlier` load did.
   */
  prepare(earlier?: Load): void {
    const { root, scope } = this.mixed;
    // A step that needs a download throws `Pending`. The group collects those and throws them as
    // one, so that the downloads run together before the caller tries again.
    const waits = new WaitGroup();
    const fetch = (node: Node): void => {
      if (!(node.flags & Flag.Deferred)) {
        return;
      }
      // A tag that includes a file whose path is, or may turn out to be, a URL.
      if (readTagAction(node) === 'fetch') {
        waits.attempt(() => tryStep(ignore, () => scope.resolveAll(node, ignore)));
      }
      for (const [, child] of listChildren(node)) {
        fetch(child);
      }
    };
    fetch(root);
    for (const path of earlier?.visited.values() ?? []) {
      waits.attempt(() => {
        const { node } = this.find(parseAskedPath(path), root);
        if (node && !isUnfilled(node)) {
          this.open(node, path);
        }
      });
    }
    waits.throwIfAny();
  }

  #setUp(): LoadPipeline {
    const { read, shared, params, ...options } = this.#request.options;
    const call = new LibraryCall(options, this.#log);
    const own = new SettingFields(call.tree({ read, shared }, 'the options'), 'the options');
    const mode = own.choice('read', ['lazy', 'eager', 'always']);
    // A schema validates the whole tree, so files cannot be loaded lazily.
    const lazy = mode !== 'eager' && options.schema === undefined;
    // Only to validate it. `openStore` has already used it, to decide whether equal calls share
    // loads.
    own.bool('shared');
    const list = call.ingredients(this.#request.ingredients());
    const host = new SettingsHost(call.session.host, this.#reused);
    const session = new Session({ ...call.session, host });
    const target = call.target(createInlineRecipe(listSettingItems(list), list));
    const settings = { given: toParams(params), args: call.args };
    const run = TargetRun.live(session, target, { ...settings, lazy });
    const readers: Readers = {
      session,
      targets: [target],
      openRun: (draft) => TargetRun.live(draft, target, settings),
    };
    return { host, run, readers };
  }

  #mix(): MixedSettings {
    const { run } = this.pipeline;
    const { active, target, session } = run;
    // `mix` merges the files that these parameters select. `scope` takes them again, for
    // `{param:x}`.
    const scope = run.scope(run.mix(active), active);
    this.#log.stopIfFailed();
    // With a schema, everything is evaluated now. Errors are ignored here, and thrown when the
    // failing value is read.
    const whole = run.plan.schema ? run.resolve(active, ignore) : undefined;
    // The option `base` makes one section the root: `baseOf` looks it up with the given function.
    // `pick` keeps only some paths, and `checkPaths` reports those that are missing. With a schema,
    // `scope.find` is called only to throw the error of a value on the way to `base`.
    const base = whole
      ? run.baseOf(whole, (path) => (scope.find(path), findNode(whole, path)))
      : run.baseOf(scope.root(), (path) => scope.find(path));
    const paths = listPickedPaths(target);
    const root = paths ? pickNode(base, paths, (node) => scope.open(node)) : base;
    if (target.pick) {
      checkPaths(session, target.pick, [scope.resolveAll(root, ignore)]);
    }
    warnOfChangedNumbers(root, this.#log.report);
    this.#log.stopIfFailed();
    return { scope, root };
  }
}

/**
 * Follows several paths in turn, such as a section's and then a key's within it. The returned path
 * starts at the root.
 */
export function locateSetting(
  load: Load,
  steps: readonly AnyPath[],
): Pick<PathMatch, 'path' | 'node'> {
  let found: Pick<PathMatch, 'path' | 'node'> = { path: [], node: load.mixed.root };
  for (const step of steps) {
    if (typeof step !== 'string' && !Array.isArray(step)) {
      fail(
        'usage',
        'a path must be a string or an array of keys',
        undefined,
        "write it as in 'db.port'",
      );
    }
    const { path, node } = load.find(parseAskedPath(step), found.node);
    found = { path: [...found.path, ...path], node };
  }
  return found;
}

/**
 * The required environment variables of a value: its own or, for text such as `{host}:{port}`,
 * those of its parts. An optional section requires none.
 */
function listRequiredVariables({ formula }: StartupValue): string[] {
  if (formula.kind === 'section') {
    return [];
  }
  if (formula.kind === 'key') {
    return formula.key.required ? [formula.key.env] : [];
  }
  return formula.parts.flatMap((part) =>
    typeof part === 'string' ? [] : listRequiredVariables(part),
  );
}

/** Fails for a start-up key with no value, unless the schema lets it be absent. */
export function requireVariable(node: StartupValue, path: KeyPath): void {
  const [name] = listRequiredVariables(node);
  if (name === undefined) {
    return;
  }
  fail(
    'missing-variable',
    `${describePath(path)} needs the environment variable ${name}, which is not set`,
    node,
    'set it',
  );
}
