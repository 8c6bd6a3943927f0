// Runs the pipeline as if an edited file (a draft) were saved, to learn where its keys land in each
// variant, what values they then have, and which errors the edit causes.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. Each variant selects some layers (the values of files and other sources), and
// mixes each over the earlier ones.
import { dirname } from 'node:path';
import type { Diagnostic } from '../../base/diagnostics/diagnostic.js';
import { Log } from '../../base/diagnostics/log.js';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { Host } from '../../base/host/host.js';
import { ignoresCase, type LayerOptions } from '../../base/options/options.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type EvaluationScope } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { mapChildren } from '../../base/tree/walk.js';
import { getChildType, findPropertyByPath, type Type } from '../../base/types/type.js';
import { bakeAll } from '../../pipeline/build.js';
import type { MixObserver } from '../../pipeline/layers/mix-layers.js';
import { checkVariants } from '../../pipeline/mistakes/run-checks.js';
import { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { Target } from '../../stages/project/project.js';
import { parseAskedPath, followAskedPath } from './key-path.js';

/** The new content of a file, which is not on disk yet. */
export interface Draft {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** The names to report for its folder, in place of those on disk. */
  readonly listing?: readonly string[] | undefined;
}

/** A host that reads a draft in place of its file. It shares remote fetches with `base`. */
class DraftHost extends Host {
  readonly #draft: Draft;

  constructor(base: Host, draft: Draft) {
    super({ root: base.root, cwd: base.cwd, env: base.env, asyncResults: base.asyncResults });
    this.#draft = draft;
  }

  override kindOf(path: string, at?: Place): 'file' | 'folder' | undefined {
    return super.kindOf(path, at) ?? (path === this.#draft.path ? 'file' : undefined);
  }

  override list(folder: string, at?: Place): string[] | undefined {
    const { path, listing } = this.#draft;
    return listing && this.#isSameFile(folder, dirname(path))
      ? [...listing]
      : super.list(folder, at);
  }

  override bytes(path: string, at?: Place): Uint8Array | undefined {
    this.requireTrust(at, 'read local files');
    return this.#isSameFile(path, this.#draft.path) ? this.#draft.bytes : super.bytes(path, at);
  }

  #isSameFile(a: string, b: string): boolean {
    return a === b || this.#resolveLinks(a) === this.#resolveLinks(b);
  }

  /** Resolves symbolic links in the part of the path that exists. */
  #resolveLinks(path: string): string {
    const folder = dirname(path);
    const exists = folder === path || super.kindOf(path) !== undefined;
    return exists ? this.realPath(path) : this.#resolveLinks(folder) + path.slice(folder.length);
  }
}

/** The targets that may read a file, and how they are run. */
export interface Readers {
  readonly session: Session;
  readonly targets: readonly Target[];
  readonly openRun: (session: Session, target: Target) => TargetRun;
}

/** A site: where one key of a file lands in one variant. `variant` and `layer` are indexes. */
export interface Landing {
  readonly target: Target;
  readonly variant: number;
  readonly layer: number;
  readonly path: KeyPath;
  /** The declared types of the value, and of the root. */
  readonly type: Type | undefined;
  readonly rootType: Type | undefined;
  readonly options: LayerOptions;
  readonly isSecret: boolean;
  /** The result of mixing all earlier layers. */
  readonly below: Node | undefined;
}

/**
 * A value that is written to a draft and then searched for in the layers. This finds where a key
 * lands, however it is moved by the options `from` (take a part of the file) and `at` (put it under
 * a key).
 */
export const MARKER = 'prebake-marker-7f3a9c';

function findMarker(node: Node): { path: KeyPath; marker: Node } | undefined {
  const pick = (each: Node, path: KeyPath): { path: KeyPath; marker: Node }[] =>
    each.kind === 'scalar' && each.value === MARKER ? [{ path, marker: each }] : [];
  return collectFromNodes(node, pick)[0];
}

/**
 * Resolves the references in a value. A start-up key gives its fallback, ignoring the environment.
 * (Such a key is read from a variable when the program starts. A `deferred` node is a reference or
 * tag that is not yet evaluated.)
 */
function resolveFileValue(node: Node, scope: EvaluationScope): Node | undefined {
  if (node.kind === 'deferred' && node.startup) {
    return node.startup.fallback && resolveFileValue(node.startup.fallback, scope);
  }
  if (!(node.flags & Flag.Deferred)) {
    return node;
  }
  return node.kind === 'deferred'
    ? scope.resolve(node)
    : mapChildren(node, (child) => resolveFileValue(child, scope));
}

/** Returns the node at a path of a mixed tree, ignoring case if the site's options do. */
export function findMixedNode(
  root: Node | undefined,
  { options }: Landing,
  path: KeyPath,
  scope?: EvaluationScope,
): Node | undefined {
  const anyCase = ignoresCase(options);
  // With a `scope`, each reference on the way is evaluated, so that the path can lead into its
  // result.
  return followAskedPath(root, parseAskedPath(path), anyCase, (node) => scope?.open(node) ?? node)
    .node;
}

/**
 * Whether writing an object at this path would replace the lower layers' value, not merge with it.
 */
export function isReplacedWhole(site: Landing, path: KeyPath): boolean {
  const below = findMixedNode(site.below, site, path);
  if (below?.kind === 'deferred') {
    // The role `value` marks a reference or tag that a later layer cannot merge into.
    return below.role === 'value' && !below.startup;
  }
  if (below?.kind !== 'mapping') {
    return below?.kind === 'list';
  }
  const rule = findPropertyByPath(site.rootType, path)?.rule;
  // The schema's `cascade` for this key, or else the layer's `objects` option, says how objects
  // mix.
  return path.length > 0 && (rule?.cascade ?? site.options.objects) === 'replace';
}

/** The pipeline, run as if a draft were written. */
export class Preview {
  readonly #log = new Log();
  readonly #runs: ReadonlyMap<Target, TargetRun>;

  constructor({ session, targets, openRun }: Readers, draft: Draft) {
    const { project, extensions } = session;
    const own = new Session({
      project,
      extensions,
      host: new DraftHost(session.host, draft),
      log: this.#log,
    });
    const runs = targets.flatMap((target) => tryStep(ignore, () => openRun(own, target)) ?? []);
    this.#runs = new Map(runs.map((run) => [run.target, run]));
  }

  /** Lists every site at which the draft's `MARKER` appears. */
  sites(): Landing[] {
    const sites: Landing[] = [];
    const markers = new Map<Node, ReturnType<typeof findMarker>>();
    for (const [target, run] of this.#runs) {
      for (const [variant, params] of run.variants.entries()) {
        let layer = 0;
        // `run.mix` calls this for each layer, with its tree and the mix of the earlier ones.
        const seen: MixObserver = ({ options }, tree, below) => {
          const { path, marker } = getOrCreate(markers, tree, () => findMarker(tree)) ?? {};
          if (path && marker) {
            const [rootType, isSecret] = [run.plan.schema?.type, (marker.flags & Flag.Secret) > 0];
            const type = path.reduce(getChildType, rootType);
            sites.push({ target, variant, layer, path, type, rootType, options, isSecret, below });
          }
          layer++;
        };
        tryStep(ignore, () => run.mix(params, seen));
      }
    }
    return sites;
  }

  /**
   * Returns the value at a path just after the site's layer is mixed in. Pass `isEmpty` for an
   * empty file, which adds no layer.
   */
  valueAt(site: Landing, path: KeyPath, isEmpty: boolean): Node | undefined {
    const run = this.#runs.get(site.target);
    const params = run?.variants[site.variant];
    if (!run || !params) {
      return undefined;
    }
    return tryStep(ignore, () => {
      const stages: Mapping[] = [];
      const whole = run.mix(params, (_layer, _tree, _before, after) => stages.push(after));
      // References resolve against the final tree, though the value is taken from an earlier stage.
      const scope = run.scope(whole, params);
      const node = findMixedNode(stages[site.layer - Number(isEmpty)], site, path, scope);
      return node && resolveFileValue(node, scope);
    });
  }

  /** Lists the errors that `gen` would report, across all variants. */
  errors(): Diagnostic[] {
    for (const run of this.#runs.values()) {
      // Both calls report to the log. `checkVariants` runs the user's own checks.
      const trees = bakeAll(run);
      if (!this.#log.hasErrors) {
        checkVariants(run, trees);
      }
    }
    return this.#log.diagnostics().filter(({ severity }) => severity === 'error');
  }
}
