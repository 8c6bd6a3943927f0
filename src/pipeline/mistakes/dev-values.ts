// Warns of a local address that reaches production by accident: `host: localhost` in a base file
// that production does not override. A value is reported if it is a constant in the generated code
// ("baked in"), is in use, and is written in a layer that non-production variants read too. A
// `TextHit` is a key path with the string found there.
//
// A variant is one choice of parameters, such as `env=prod`. It selects ingredients (files or other
// sources), and each gives layers: trees of values that are mixed in order.
import {
  asAdvice,
  tryStep,
  ignore,
  type Problem,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import type { Source } from '../../base/diagnostics/source.js';
import {
  isLocalAddress,
  isLoopback,
  mentionsLocalAddress,
} from '../../base/host/network/loopback.js';
import { Pending } from '../../base/host/pending.js';
import { hideInExcerpts } from '../../base/secrets/mark-secret.js';
import { suspectSecret } from '../../base/secrets/secret-looks.js';
import { findStageParameters, isProductionVariant, type Params } from '../../base/tree/params.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey, showPath, hasPathPrefix } from '../../base/tree/path.js';
import { getStartupKey } from '../../base/tree/startup-value.js';
import { collectFromNodes, type TextHit, TextSearch } from '../../base/tree/visit.js';
import { getChild, findNode } from '../../base/tree/walk.js';
import { listPickedPaths, type Target } from '../../stages/project/project.js';
import type { SelectedIngredient } from '../../stages/recipe/ingredient.js';
import type { LayerReader } from '../layers/layer-reader.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';

/** What the check needs of a `TargetRun`. */
interface CheckedRun {
  readonly target: Target;
  readonly variants: readonly Params[];
  readonly reader: LayerReader;
  ingredients(params: Params, report: Report): SelectedIngredient[];
}

/** Keys, as `toLooseKey` gives them, under which a local address is right in production too. */
const MEANT_TO_BE_LOCAL = [
  /^(bind|listen)/,
  // Lists of hosts to trust or block.
  /noproxy|nonproxy|trust|^(deny|denied|block|exclude|ignore|bypass)|(black|white|allow|safe)list/,
  /allowed|^allow$|allow(host|ip|origin|domain|url|from)/,
  // Health checks and sidecars, which run on the same machine.
  /health(check|probe|z|url|uri|endpoint|host|$)|liveness|readiness|startupprobe|sidecar/,
];
const FOR_DEVELOPERS = ['dev', 'development', 'local', 'test', 'devserver'];

const search = new TextSearch(isLocalAddress);

/**
 * Whether a key on the path is under `enabled: false`, is meant to be local, or is named for
 * development or another environment (`otherValues`).
 */
function isUnusedInProduction(path: KeyPath, root: Node, otherValues: readonly string[]): boolean {
  let section: Node | undefined = root;
  return path.some((key) => {
    const enabled = getChild(section, 'enabled');
    section = getChild(section, key);
    const loose = toLooseKey(key);
    return (
      (enabled?.kind === 'scalar' && enabled.value === false) ||
      MEANT_TO_BE_LOCAL.some((name) => name.test(loose)) ||
      FOR_DEVELOPERS.includes(loose) ||
      otherValues.includes(key)
    );
  });
}

/**
 * A start-up key reads a variable where the program runs, so its fallback is not what production
 * has. Nor is a value that is made from such a key (`Flag.Startup`), or a secret.
 */
function isBakedIn([path, text]: TextHit, resolved: Node): boolean {
  const node = findNode(resolved, path);
  return node !== undefined && !getStartupKey(node) && !(text.flags & (Flag.Startup | Flag.Secret));
}

/** `server.host: 127.0.0.1` is where the program itself listens, behind a proxy. */
function isListenAddress([path, { value }]: TextHit): boolean {
  const [key, text] = [path.join('.'), String(value)];
  // ASP.NET says where to listen with a URL.
  if (/^(kestrel\.|(aspnetcore_)?urls$)/i.test(key)) {
    return !isLoopback(text) && text.includes('//0.0.0.0');
  }
  return /^(server|https?)\.(host|hostname|address|ip)$/i.test(key) && /^[\d.:]+$/.test(text);
}

/**
 * Whether the address is written at the node's own place in a file. It is not if the node is the
 * result of a reference, or came from a variable, which someone set on purpose.
 */
function isWrittenInPlace({ source, start, end }: Scalar): boolean {
  // A negative `start` means that the node has no position, as in a module that was run. Only a
  // file has a `location`.
  return start < 0
    ? source.location !== undefined
    : mentionsLocalAddress(source.text.slice(start, end));
}

/** Caches `findLocalAddressPlaces` for each layer's tree. */
const placesByTree = new WeakMap<Node, Set<string>>();
const identifyPlace = ({ source, start }: Node, path: KeyPath): string =>
  `${source.name}:${start < 0 ? showPath(path) : start}`;

/** The places in a layer that mention a loopback host. */
function findLocalAddressPlaces(tree: Node): Set<string> {
  const pick = (node: Node, path: KeyPath): string[] => {
    const text = node.kind === 'scalar' ? node.value : node.kind === 'deferred' && node.text;
    return typeof text === 'string' && mentionsLocalAddress(text)
      ? [identifyPlace(node, path)]
      : [];
  };
  return getOrCreate(placesByTree, tree, () => new Set(collectFromNodes(tree, pick)));
}

/** Whether a layer has an include, or a reference to a whole section, on the way to a path. */
function mayIncludePath(tree: Node, path: KeyPath): boolean {
  return path.some((_, i) => findNode(tree, path.slice(0, i + 1))?.kind === 'deferred');
}

const listStaticTrees = (layers: readonly ReadyLayer[]): Node[] =>
  layers.flatMap(({ tree }) => (typeof tree === 'function' ? [] : [tree]));

/**
 * Finds the loopback hosts that a target's production variants take from layers which other
 * variants have too.
 */
export class DevValues {
  readonly #run: CheckedRun;
  /** The ingredients that non-production variants select. */
  #shared: Set<SelectedIngredient> | undefined;
  /**
   * Whether those variants read a given place too. Keyed by source, so an edited file starts
   * afresh.
   */
  readonly #readElsewhere = new WeakMap<Source, Map<string, boolean>>();

  constructor(run: CheckedRun) {
    this.#run = run;
  }

  /** Checks one variant. `resolved` is its `layers` mixed, with the references evaluated. */
  check(params: Params, layers: readonly ReadyLayer[], resolved: Node, report: Report): void {
    if (!isProductionVariant(this.#run.target, params)) {
      return;
    }
    // The names of the other environments, such as `dev` and `staging`.
    const otherValues = findStageParameters(this.#run.target).flatMap(({ values, production }) =>
      values.filter((value) => value !== production),
    );
    const hits = search.in(resolved).filter((hit) => isBakedIn(hit, resolved));
    const inUse = hits.filter(
      (hit) => !isUnusedInProduction(hit[0], resolved, otherValues) && !isListenAddress(hit),
    );
    // A value that is not in the output still counts if a shipped one is made from it. `derived`
    // has the texts of the shipped values that references produced.
    const derived = inUse.flatMap(([path, node]) =>
      !this.#isShipped(path) || isWrittenInPlace(node) || node.start < 0
        ? []
        : [String(node.value)],
    );
    for (const hit of inUse) {
      const [path, node] = hit;
      const matters =
        this.#isShipped(path) || derived.some((text) => text.includes(String(node.value)));
      if (matters && isWrittenInPlace(node) && this.#isShared(hit, layers)) {
        report(describeDevValue(hit));
      }
    }
  }

  /** Whether a path is in the output, which the target's `base` and `pick` may cut down. */
  #isShipped(path: KeyPath): boolean {
    const { target } = this.#run;
    const base = target.base?.value ?? [];
    return (listPickedPaths(target) ?? [[]]).some((picked) =>
      hasPathPrefix(path, [...base, ...picked]),
    );
  }

  /** Whether a non-production variant reads this address too. */
  #isShared([path, node]: TextHit, layers: readonly ReadyLayer[]): boolean {
    const shared = (this.#shared ??= this.#selectedElsewhere());
    if (shared.size === 0) {
      return false;
    }
    const id = identifyPlace(node, path);
    const holds = (tree: Node): boolean => findLocalAddressPlaces(tree).has(id);
    const own = listStaticTrees(
      layers.filter(({ ingredient }) => ingredient && !shared.has(ingredient)),
    );
    // No layer of production's own has it written, so it is shared, unless one of those includes
    // it.
    if (!own.some(holds)) {
      return !own.some((tree) => mayIncludePath(tree, path));
    }
    // Two ingredients may read one line: one file under two conditions, or sections that merge one
    // YAML anchor.
    const verdicts = getOrCreate(
      this.#readElsewhere,
      node.source,
      () => new Map<string, boolean>(),
    );
    return getOrCreate(verdicts, id, () =>
      [...shared].some((each) => this.#readTrees(each).some(holds)),
    );
  }

  #selectedElsewhere(): Set<SelectedIngredient> {
    const others = this.#run.variants.filter(
      (params) => !isProductionVariant(this.#run.target, params),
    );
    return new Set(
      others.flatMap((params) => readWithoutWaiting(() => this.#run.ingredients(params, ignore))),
    );
  }

  #readTrees(ingredient: SelectedIngredient): Node[] {
    const { reader } = this.#run;
    return reader.isSecret(ingredient)
      ? []
      : listStaticTrees(readWithoutWaiting(() => reader.read(ingredient, ignore)));
  }
}

/**
 * Reads from another variant, and gives `[]` if that fails or needs a fetch: baking one variant
 * must not wait for another.
 */
function readWithoutWaiting<T>(read: () => T[]): T[] {
  try {
    return tryStep(ignore, read) ?? [];
  } catch (thrown) {
    if (thrown instanceof Pending) {
      return [];
    }
    throw thrown;
  }
}

function describeDevValue([path, node]: TextHit): Problem {
  // The address may hold a password, which the quoted line must not show.
  if (suspectSecret('', String(node.value), 'possible')) {
    hideInExcerpts(node);
  }
  const message = `${describePath(path)} points at the local machine in production, from a layer that other variants share`;
  const hint =
    "set it in production's own file, to the same value if that is meant, or make it a start-up key";
  const problem = { ...warning('dev-value', message, node, hint), key: showPath(path) };
  // Only advise for Docker's host name or `0.0.0.0`: a production container may really need those.
  return isLoopback(String(node.value)) ? problem : asAdvice(problem);
}
