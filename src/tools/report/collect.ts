// Collects the data of `prebake report`: for each target, a table with a row per key and a column
// per variant, in which each cell has a value and its history. Variants mostly repeat each other,
// so everything is stored once in a `Pool` and referred to by index.
//
// A target is one configuration to generate, and a variant is one combination of its parameters,
// such as `env=prod`. A key's history has a step for each layer (file or other source) that touched
// it. A section is an object with keys, and a column is one key's node in each variant. A key's
// secrecy is `own` if it is a secret, and `made` if it is built from one.
import { ignore } from '../../base/diagnostics/problem.js';
import { MASK } from '../../base/secrets/mask.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { Params } from '../../base/tree/params.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { getStartupKey, withSectionsShown } from '../../base/tree/startup-value.js';
import { toValue } from '../../base/tree/value.js';
import { getChild } from '../../base/tree/walk.js';
import { findPropertyByPath } from '../../base/types/type.js';
import { bakeAll, type Progress } from '../../pipeline/build.js';
import type { TargetRun } from '../../pipeline/target-run.js';
import { type ShownReference, traceKeyReferences, showReference } from '../explain/references.js';
import { type VariantColumn, listChildColumns } from '../history/columns.js';
import {
  judgeSecrecy,
  type KeySecrecy,
  showHistory,
  type KeyStep,
  findKeyStep,
  type Turn,
  listTurns,
} from '../history/history.js';
import {
  findKeyDescription,
  fingerprintNode,
  isSectionNode,
  showValue,
} from '../history/values.js';
import type {
  ReportCell,
  HistoryStep,
  CellNotes,
  ReferenceLine,
  ReportData,
  ReportRow,
  TargetData,
} from './data.js';

/** An array without duplicates. `add` returns the item's index. */
class Pool<T> {
  readonly items: T[] = [];
  readonly #indexes = new Map<string, number>();

  add(item: T, id = String(item)): number {
    return getOrCreate(this.#indexes, id, () => this.items.push(item) - 1);
  }
}

interface ReportedKey {
  readonly path: KeyPath;
  readonly column: VariantColumn;
  readonly secrecy: KeySecrecy;
}

/**
 * Yields each key that is not a section in some variant. A key that is secret in one variant is
 * masked in all, with everything below it.
 */
function* listReportedKeys(
  parent: VariantColumn,
  above: KeyPath,
  inherited: KeySecrecy,
): Generator<ReportedKey> {
  for (const [key, column] of listChildColumns(parent)) {
    const path = [...above, key];
    const nodes = [...new Set(column)].filter((node) => node !== undefined);
    const kinds = [inherited, ...nodes.map(judgeSecrecy)];
    const secrecy = (['own', 'made'] as const).find((kind) => kinds.includes(kind)) ?? 'none';
    if (!nodes.every(isSectionNode)) {
      yield { path, column, secrecy };
    }
    if (nodes.some(isSectionNode)) {
      yield* listReportedKeys(column, path, secrecy);
    }
  }
}

/**
 * A node in a trie of a key's histories. Variants in which the layers did the same to the key reach
 * the same trail, and so can share a cell.
 */
class Trail {
  readonly steps: readonly KeyStep[];
  /** For each final value, the index of its cell in the key's row. */
  readonly cells = new Map<Node | undefined, number>();
  readonly #longer = new Map<KeyStep, Trail>();

  constructor(steps: readonly KeyStep[] = []) {
    this.steps = steps;
  }

  extend(step: KeyStep): Trail {
    return getOrCreate(this.#longer, step, () => new Trail([...this.steps, step]));
  }
}

/** What a layer did, by the index of each row that it touched. */
type LayerSteps = ReadonlyMap<number, KeyStep>;

class TargetCollector {
  readonly #run: TargetRun;
  readonly #texts: Pool<string>;
  readonly #base: KeyPath;
  readonly #leaves: readonly ReportedKey[];
  /** The keys that are secret in some variant, by their paths from the root. */
  readonly #hiddenKeys: ReadonlySet<string>;
  readonly #patterns = new Pool<readonly number[]>();
  readonly #steps = new Pool<HistoryStep>();
  readonly #notes = new Pool<CellNotes>();
  /** Caches `#findSteps`, by a layer's own values and then by the merge of the earlier layers. */
  readonly #layers = new Map<Node, Map<Node | undefined, LayerSteps>>();

  constructor(run: TargetRun, texts: Pool<string>) {
    this.#run = run;
    this.#texts = texts;
    // `base` is the path of the part that is generated. Rows are named from there.
    this.#base = run.target.base?.value ?? [];
    // `bake` gives a variant's final values, and `withSectionsShown` shows the keys of objects that
    // exist only if a variable is set at start-up.
    const trees = run.variants.map((params) => withSectionsShown(run.bake(params)));
    this.#leaves = [...listReportedKeys(trees, this.#base, 'none')];
    const hidden = this.#leaves.filter(({ secrecy }) => secrecy !== 'none');
    this.#hiddenKeys = new Set(hidden.map(({ path }) => showPath(path)));
  }

  collect(): TargetData {
    const run = this.#run;
    const names = Object.keys(run.active);
    const layers = run.variants.map((params) =>
      listTurns(run, params).map((turn) => this.#findSteps(turn)),
    );
    return {
      name: run.target.name,
      params: names.map((name) => ({
        name,
        values: [...new Set(run.variants.map((params) => params[name] ?? ''))],
      })),
      variants: run.variants.map((params) => names.map((name) => params[name] ?? '')),
      rows: this.#leaves.map((leaf, row) => this.#makeRow(leaf, row, layers)),
      patterns: this.#patterns.items,
      steps: this.#steps.items,
      notes: this.#notes.items,
    };
  }

  /** Builds one key's row. `layers[i]` has the steps of each layer of variant `i`. */
  #makeRow(leaf: ReportedKey, row: number, layers: readonly (readonly LayerSteps[])[]): ReportRow {
    const [cells, groups, start] = [new Pool<ReportCell>(), new Pool<string>(), new Trail()];
    // For each variant, the index of its cell. Cells with equal values get the same `group`.
    const pattern = this.#run.variants.map((params, i) => {
      let trail = start;
      for (const layer of layers[i] ?? []) {
        const step = layer.get(row);
        trail = step ? trail.extend(step) : trail;
      }
      const node = leaf.column[i];
      return getOrCreate(trail.cells, node, () => {
        const group = groups.add(node ? fingerprintNode(node) : '');
        const past = this.#indexHistory(leaf, node, trail.steps, params);
        return cells.add([this.#texts.add(showCell(node, leaf.secrecy)), group, ...past]);
      });
    });
    return {
      key: showPath(leaf.path.slice(this.#base.length)),
      cells: cells.items,
      pattern: this.#patterns.add(pattern),
      secret: leaf.secrecy === 'none' ? undefined : true,
    };
  }

  /** Returns the tail of a `ReportCell`: the index of its notes, then the indexes of its steps. */
  #indexHistory(
    leaf: ReportedKey,
    node: Node | undefined,
    steps: readonly KeyStep[],
    params: Params,
  ): [number, ...number[]] {
    const { path } = leaf;
    // A plain value is hidden whole if another variant has a secret in its place.
    const secrecy = judgeSecrecy(node) === leaf.secrecy ? leaf.secrecy : 'own';
    const property = findPropertyByPath(this.#run.plan.schema?.type, path);
    // `Flag.Deferred` marks a value that holds a reference or a tag.
    const mayRefer =
      secrecy !== 'own' && steps.some(({ value }) => value && value.flags & Flag.Deferred);
    const references = node && mayRefer ? traceKeyReferences(this.#run, params, path, ignore) : [];
    const notes: CellNotes = {
      description:
        secrecy === 'none' && node ? findKeyDescription(property, [node]) : property?.description,
      variable: getStartupKey(node)?.env,
      references: references.length > 0 ? this.#flatten(references, 0) : undefined,
    };
    const history = showHistory(steps, {
      run: this.#run,
      params,
      node,
      secrecy,
      fallback: property?.default,
    }).map(({ action, written, place }) =>
      this.#steps.add([this.#texts.add(action), this.#texts.add(written), this.#texts.add(place)]),
    );
    return [this.#notes.add(notes, JSON.stringify(notes)), ...history];
  }

  #flatten(references: readonly ShownReference[], depth: number): ReferenceLine[] {
    return references.flatMap((reference) => {
      const isHidden = reference.value !== MASK && this.#hiddenKeys.has(reference.key);
      const shown = isHidden
        ? { ...reference, value: MASK, written: undefined, references: [] }
        : reference;
      const line = [
        depth,
        this.#texts.add(showReference(shown)),
        this.#texts.add(shown.place),
      ] as const;
      return [line, ...this.#flatten(shown.references, depth + 1)];
    });
  }

  /**
   * Finds what one layer did to every row. A `Turn` has the layer's own values (`tree`), and the
   * merged configuration `before` and `after` it. Variants that start with the same layers share
   * the result.
   */
  #findSteps(turn: Turn): LayerSteps {
    const known = getOrCreate(
      this.#layers,
      turn.tree,
      () => new Map<Node | undefined, LayerSteps>(),
    );
    return getOrCreate(known, turn.before, () => {
      const steps = new Map<number, KeyStep>();
      this.#leaves.forEach(({ path }, row) => {
        const step = isUntouched(turn, path) ? undefined : findKeyStep(this.#run, turn, path);
        if (step) {
          steps.set(row, step);
        }
      });
      return steps;
    });
  }
}

function showCell(node: Node | undefined, secrecy: KeySecrecy): string {
  if (!node) {
    return '';
  }
  if (secrecy !== 'none') {
    return MASK;
  }
  return isSectionNode(node) ? '{…}' : showValue(toValue(node, 'shown'));
}

/**
 * Whether a layer certainly left a key alone. It is a cheap test that avoids most calls of
 * `findKeyStep`.
 */
function isUntouched({ before, after }: Turn, path: KeyPath): boolean {
  let [old, now]: (Node | undefined)[] = [before, after];
  for (const key of path) {
    if (old === now) {
      return true;
    }
    [old, now] = [getChild(old, key), getChild(now, key)];
    if (now?.kind !== 'mapping') {
      return false;
    }
  }
  return false;
}

/** Every value of every variant, with its history. It holds no secret. */
export function collectReport(runs: readonly TargetRun[], progress?: Progress): ReportData {
  for (const run of runs) {
    // Reports every variant's errors to the log, so that the run can stop before collecting.
    bakeAll(run, progress);
  }
  runs[0]?.session.log.stopIfFailed();
  const texts = new Pool<string>();
  texts.add('');
  return {
    targets: runs.map((run) => new TargetCollector(run, texts).collect()),
    texts: texts.items,
  };
}
