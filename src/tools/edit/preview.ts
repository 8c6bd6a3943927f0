import type { Diagnostic } from '../../base/diagnostics/diagnostic.js';
import { attempt, ignore } from '../../base/diagnostics/problem.js';
import { bakeAll } from '../../pipeline/build.js';
import { checkVariants } from '../../pipeline/mistakes/run-checks.js';
import { Log } from '../../base/diagnostics/log.js';
import { Session } from '../../pipeline/session.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import type { MixObserver } from '../../pipeline/layers/mix-layers.js';
import type { Target } from '../../stages/project/project.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Mapping, type Node, type Scope } from '../../base/tree/node.js';
import { ignoresCase, type LayerOptions } from '../../base/options/options.js';
import type { KeyPath } from '../../base/tree/path.js';
import { childType, propertyAt, type Type } from '../../base/types/type.js';
import { childrenOf, mapChildren } from '../../base/tree/walk.js';
import { type Draft, DraftHost } from './draft-host.js';
import { askedPath, follow } from './key-path.js';

/** The targets that may read a file, and how they are run. */
export interface Readers {
  readonly session: Session;
  readonly targets: readonly Target[];
  readonly openRun: (session: Session, target: Target) => TargetRun;
}

/** Where one value of a file lands in one variant. */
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
  /** The layers below, mixed. */
  readonly below: Node | undefined;
}

/** Put in a draft to see where a value lands, whatever source, `from` or `at` brings it there. */
export const MARKER = 'prebake-marker-7f3a9c';

function markerIn(node: Node): { path: KeyPath; marker: Node } | undefined {
  if (node.kind === 'scalar') {
    return node.value === MARKER ? { path: [], marker: node } : undefined;
  }
  if (node.kind === 'rule') {
    return node.value && markerIn(node.value);
  }
  for (const [key, child] of childrenOf(node)) {
    const found = markerIn(child);
    if (found) {
      return { ...found, path: [key, ...found.path] };
    }
  }
  return undefined;
}

/** A value as the files give it: references are followed, but no variable overrides a start-up key. */
function settled(node: Node, scope: Scope): Node | undefined {
  if (node.kind === 'deferred' && node.startup) {
    return node.startup.fallback && settled(node.startup.fallback, scope);
  }
  if (!(node.flags & Flag.Deferred)) {
    return node;
  }
  return node.kind === 'deferred'
    ? scope.resolve(node)
    : mapChildren(node, (child) => settled(child, scope));
}

/** The value at a path of a mixed tree, in which mixing may have respelt the keys. */
export function mixedAt(
  root: Node | undefined,
  { options }: Landing,
  path: KeyPath,
  scope?: Scope,
): Node | undefined {
  const anyCase = ignoresCase(options);
  return follow(root, askedPath(path), anyCase, (node) => scope?.open(node) ?? node).node;
}

/** Whether a mapping at this path would replace what the layers below have there, and so lose its other parts. */
export function isReplacedWhole(site: Landing, path: KeyPath): boolean {
  const below = mixedAt(site.below, site, path);
  if (below?.kind === 'deferred') {
    return below.role === 'value' && !below.startup;
  }
  if (below?.kind !== 'mapping') {
    return below?.kind === 'list';
  }
  const rule = propertyAt(site.rootType, path)?.rule;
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
    const runs = targets.flatMap((target) => attempt(ignore, () => openRun(own, target)) ?? []);
    this.#runs = new Map(runs.map((run) => [run.target, run]));
  }

  /** Wherever the draft's `MARKER` lands. */
  sites(): Landing[] {
    const sites: Landing[] = [];
    const markers = new Map<Node, ReturnType<typeof markerIn>>();
    for (const [target, run] of this.#runs) {
      for (const [variant, params] of run.variants.entries()) {
        let layer = 0;
        const seen: MixObserver = ({ options }, tree, below) => {
          const { path, marker } = remember(markers, tree, () => markerIn(tree)) ?? {};
          if (path && marker) {
            const [rootType, isSecret] = [run.plan.schema?.type, (marker.flags & Flag.Secret) > 0];
            const type = path.reduce(childType, rootType);
            sites.push({ target, variant, layer, path, type, rootType, options, isSecret, below });
          }
          layer++;
        };
        attempt(ignore, () => run.mix(params, seen));
      }
    }
    return sites;
  }

  /** The value at a path, once a site's layer is mixed in. An empty file makes no layer: say so with `isEmpty`. */
  valueAt(site: Landing, path: KeyPath, isEmpty: boolean): Node | undefined {
    const run = this.#runs.get(site.target);
    const params = run?.variants[site.variant];
    if (!run || !params) {
      return undefined;
    }
    return attempt(ignore, () => {
      const stages: Mapping[] = [];
      const whole = run.mix(params, (_layer, _tree, _before, after) => stages.push(after));
      const scope = run.scope(whole, params);
      const node = mixedAt(stages[site.layer - Number(isEmpty)], site, path, scope);
      return node && settled(node, scope);
    });
  }

  /** What `gen` would find wrong, in every variant. */
  errors(): Diagnostic[] {
    for (const run of this.#runs.values()) {
      const trees = bakeAll(run);
      if (!this.#log.hasErrors) {
        checkVariants(run, trees);
      }
    }
    return this.#log.diagnostics().filter(({ severity }) => severity === 'error');
  }
}
