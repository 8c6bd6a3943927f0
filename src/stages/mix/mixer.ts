// Mixing puts one layer of configuration (`upper`) over the result of the earlier ones (`lower`).
// By default objects merge and all else is replaced. A rule changes that for one key: a tag such as
// `!Append`, or a schema's `cascade`. An untyped string, as from an environment variable, takes its
// key's type. If the result depends on a deferred node (a reference, tag or file that is not yet
// evaluated), mixing is postponed until that node is needed. Start at `Mixer.#cascade`.
//
// A rule's `cascade` is `replace`, `update` (merge, and arrays item by item), `append`, `prepend`
// or `unset`. It `isInline` if a tag gave it. The options `objects` and `lists` are the default
// cascades. `placeOverride(a, b)` is the source position of `a`, with a link (`overridden`) to `b`.
//
// The option `spelling` matches names to known keys loosely, and says what becomes of a name that
// matches none: `lower` case, `keep` or `drop`. `isExact` means that neither it nor `keyCase` is
// on.
import { error, labelPlace, type Report } from '../../base/diagnostics/problem.js';
import { formatCount } from '../../base/diagnostics/wording.js';
import { listSettingItems } from '../../base/options/fields.js';
import type { LayerOptions } from '../../base/options/options.js';
import { markSecret } from '../../base/secrets/mark-secret.js';
import {
  copyEntries,
  getKeyPlace,
  list,
  mapping,
  moveNode,
  buildOrDeferFailure,
} from '../../base/tree/build.js';
import { describeNode, describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import {
  Flag,
  isNull,
  type List,
  type Mapping,
  type Node,
  type Scalar,
} from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';
import {
  getChildType,
  type KeyRule,
  getDeclaredProperty,
  type Type,
} from '../../base/types/type.js';
import { warnOfChangedKeys, warnOfChangedType } from './changed-type.js';
import { coerceString, isBlankVariable, isAccidentalMatch } from './coerce.js';
import type { InPlaceMappings } from './in-place-mappings.js';
import { joinItems, joinTexts } from './join.js';
import { refuseIfNew, warnIfMissed, warnOfSecondSpelling } from './key-checks.js';
import {
  type AppliedRule,
  descendPosition,
  type MergeOperands,
  type MixPosition,
  placeOverride,
  toEvaluatingPosition,
} from './operands.js';
import {
  awaitsType,
  hasRole,
  type MixAgain,
  mustWait,
  postponeMixing,
  postponeConversion,
} from './postpone.js';
import {
  isExact,
  rejoinDottedKeys,
  createSpeller,
  type Speller,
  type Spelling,
} from './spelling.js';

export interface MixOptions extends LayerOptions, Spelling {
  /**
   * How many levels the option `at` has put around the layer: 2 for `at: a.b`. Those keys keep
   * their spelling.
   */
  readonly placed?: number;
}

/** Two mappings that are being merged. */
interface MergeState {
  /** The result so far. It starts as the entries of the lower mapping. */
  readonly entries: Map<string, Node>;
  /**
   * The mapping that the upper one replaces. It is not merged in, but gives types and known keys.
   */
  readonly replaced: Mapping | undefined;
  /** The mapping below, merged or replaced. A key that it lacks is a new key. */
  readonly earlier: Mapping | undefined;
  /**
   * Set if the lower mapping may be changed, to save copying it for each of very many layers.
   * `take` gives its entries to change, and `hold` makes a node of them again.
   */
  readonly inPlace: InPlaceMappings | undefined;
  readonly position: MixPosition;
}

/**
 * Whether this value, or one that it overrode, has `!Mask`. The key then stays secret. For a file
 * that is loaded lazily, only the mixer can see this.
 */
function isMasked(node: Node | undefined): boolean {
  if (!node || !(node.flags & Flag.Secret)) {
    return false;
  }
  return (node.kind === 'deferred' && node.startup?.secret === true) || isMasked(node.overridden);
}

/**
 * A fast path for most of what a layer does: one ordinary scalar replaces another of its type, and
 * no option has a say. It must give what `#mixValue` would.
 */
function isPlainOverride(lower: Node, upper: Node): boolean {
  // An override of a secret may have to stay secret, and an untyped string needs converting.
  const isOrdinary = !((lower.flags & Flag.Secret) | (upper.flags & Flag.Untyped));
  if (!isOrdinary || lower.kind !== 'scalar' || upper.kind !== 'scalar') {
    return false;
  }
  return upper.value !== null && typeof upper.value === typeof lower.value;
}

/**
 * If the upper value extends a start-up key (one that is read when the program starts), returns
 * that key's fallback, which is what gets extended.
 */
function extendedFallback({ lower, upper, rule }: MergeOperands): Node | undefined {
  const fallback = lower?.kind === 'deferred' ? lower.startup?.fallback : undefined;
  if (!fallback) {
    return undefined;
  }
  const canExtend =
    upper.kind === 'list' || upper.kind === 'mapping' || (rule.isInline && upper.kind === 'scalar');
  return canExtend ? moveNode(fallback, placeOverride(fallback, lower)) : undefined;
}

function isJoining({ cascade }: KeyRule): boolean {
  return cascade === 'append' || cascade === 'prepend';
}

/** Applies `append` or `prepend` to values that are not arrays. Only strings can be joined. */
function joinScalars({ lower, upper, position, rule }: MergeOperands): Node | undefined {
  if (!lower || isNull(lower) || isNull(upper) || hasRole(lower, 'placeholder')) {
    return undefined;
  }
  const areScalars = lower.kind === 'scalar' && upper.kind === 'scalar';
  if (areScalars && (typeof lower.value === 'string' || rule.separator !== undefined)) {
    return moveNode(joinTexts(lower, upper, rule), placeOverride(upper, lower));
  }
  if (rule.isInline) {
    const message = `${describePath(position.path)} cannot ${rule.cascade} ${describeNode(upper)} to ${describeNode(lower)}`;
    const hint = 'only arrays, strings and objects can be joined';
    position.report(
      error('bad-rule', message, [upper, labelPlace(lower, 'the value below')], hint),
    );
  }
  return undefined;
}

/** The item that a key names: `0` is the first, and `-1` the last. */
function parseIndex(key: string, length: number): number | undefined {
  if (!/^-?\d+$/.test(key)) {
    return undefined;
  }
  const index = Number(key) + (key.startsWith('-') ? length : 0);
  return index >= 0 && index < length ? index : undefined;
}

/**
 * Puts a layer over what is mixed so far, by one set of options. It changes no input, unless
 * `inPlace` is given.
 */
export class Mixer {
  readonly #options: MixOptions;
  /**
   * The results of `#merge`, by upper and then lower mapping, for as long as this mixer lives.
   * Variants repeat the same merges, above all their first ones.
   */
  readonly #merged = new WeakMap<
    Node,
    WeakMap<Node, { type: Type | undefined; result: Mapping }>
  >();
  /** Counts problems. A merge that had one is not remembered, so that each variant reports it. */
  #problems = 0;

  constructor(options: MixOptions) {
    this.#options = options;
  }

  /** The top level always merges. With no `lower`, the layer is the first. */
  mix(
    lower: Mapping | undefined,
    upper: Mapping,
    { type, report, inPlace }: Pick<MixPosition, 'type' | 'report' | 'inPlace'>,
  ): Mapping {
    const counting: Report = (problem) => {
      this.#problems++;
      report(problem);
    };
    return this.#mergeCached(lower, upper, {
      path: [],
      type,
      report: counting,
      roots: [upper, lower],
      inPlace,
    });
  }

  /**
   * Mixes the two values of a key. Returns undefined if the key is removed. A rule that is written
   * on the value overrides the schema's.
   */
  #mixValue(
    lower: Node | undefined,
    upper: Node,
    position: MixPosition,
    declared: AppliedRule = {},
  ): Node | undefined {
    if (upper.kind !== 'rule') {
      return this.#cascade({ lower, upper, position, rule: declared });
    }
    if (upper.rule.cascade === 'unset' || !upper.value) {
      return undefined;
    }
    // A `rule` node wraps a value, as `!Append [1]` wraps `[1]`.
    const written = Object.entries(upper.rule).filter(([, setting]) => setting !== undefined);
    const rule = { ...declared, ...Object.fromEntries(written), isInline: true };
    const value =
      upper.value.source === upper.source
        ? { ...upper.value, keyStart: upper.keyStart, keyEnd: upper.keyEnd }
        : upper.value;
    return this.#cascade({ lower, upper: value, position, rule });
  }

  readonly #mixAgain: MixAgain = ({ lower, upper, position, rule }) =>
    this.#mixValue(lower, upper, position, rule);

  /** Decides what becomes of two values. The first case that applies gives the result. */
  #cascade(operands: MergeOperands): Node | undefined {
    const { lower, upper, position, rule } = operands;
    // An upper null is a value (`keep`), is ignored (`skip`), or removes the key (`unset`).
    const { nulls = 'keep' } = this.#options;
    // An empty variable counts as unset if its key's type allows no empty string.
    if (this.#options.coerce !== false && isBlankVariable(upper, lower, position.type)) {
      return lower;
    }
    if (nulls !== 'skip' || !isNull(upper)) {
      warnOfChangedType(operands);
    }
    if (lower && nulls !== 'keep' && isNull(upper) && !rule.isInline) {
      return nulls === 'skip' ? lower : undefined;
    }
    const fallback = extendedFallback(operands);
    if (fallback) {
      return this.#cascade({ ...operands, lower: fallback });
    }
    // With a `scope`, this is the postponed mixing itself, so it must not be postponed again.
    const postponed = position.scope ? undefined : this.#postponeIfNeeded(operands);
    return postponed ?? this.#mixNow(operands);
  }

  /** Mixes two values of which nothing needs to be evaluated first. */
  #mixNow(operands: MergeOperands): Node | undefined {
    const { lower, upper, position } = operands;
    const { spelling } = this.#options;
    const isSeparated = operands.rule.separator !== undefined;
    // `drop`: the layer's unknown names are dropped, as for environment variables with no prefix.
    // Of those, `USER=me` must not replace an object `user`.
    if (spelling === 'drop' && !isSeparated && isAccidentalMatch(upper, lower, position)) {
      return lower;
    }
    const converted =
      upper.flags & Flag.Untyped && upper.kind === 'scalar'
        ? { ...operands, upper: this.#convertString(upper, operands) }
        : operands;
    return this.#combine(converted) ?? this.#replace(converted);
  }

  /** A deferred node that mixes the two values later, if one of them must be evaluated first. */
  #postponeIfNeeded(operands: MergeOperands): Node | undefined {
    if (mustWait(operands, this.#options)) {
      return postponeMixing(operands, this.#mixAgain);
    }
    if (operands.upper.flags & Flag.Untyped && awaitsType(operands, this.#options)) {
      return postponeConversion(operands, (known) => this.#cascade(known));
    }
    return undefined;
  }

  /** Merges or joins the two values. Returns undefined if the upper one is to replace the lower. */
  #combine(operands: MergeOperands): Node | undefined {
    const { lower, upper, position, rule } = operands;
    if (upper.kind === 'mapping') {
      // An object that was made from a name such as `A__B` always merges, whatever the rule.
      const isNestedName = upper.flags & Flag.FromNestedName;
      if (isNestedName && lower?.kind === 'list') {
        return this.#setItems(lower, upper, position);
      }
      const merges = isNestedName || (rule.cascade ?? this.#options.objects) !== 'replace';
      if (merges && lower?.kind === 'mapping') {
        return this.#mergeCached(lower, upper, position);
      }
    }
    return this.#joinIfLists(operands) ?? (isJoining(rule) ? joinScalars(operands) : undefined);
  }

  /** Joins arrays, appends one value to an array, or drops repeats, if the rule asks for that. */
  #joinIfLists(operands: MergeOperands): List | undefined {
    const { lower, upper, rule } = operands;
    const isAppended = rule.isInline && isJoining(rule) && lower !== undefined && !isNull(lower);
    if (upper.kind !== 'list' && !(isAppended && lower.kind === 'list')) {
      return undefined;
    }
    const { lists = 'replace' } = this.#options;
    // `mergeBy` names a key: items with the same value of it are merged.
    const cascade = rule.cascade ?? (rule.mergeBy === undefined ? lists : 'update');
    if (cascade !== 'replace' && lower?.kind === 'list') {
      return this.#joinLists(lower.items, { ...operands, rule: { ...rule, cascade } });
    }
    if (rule.unique && !isAppended) {
      return this.#joinLists([], { ...operands, rule: { ...rule, cascade } });
    }
    return undefined;
  }

  /** Joins `kept`, which is the lower items or none, with the upper items. */
  #joinLists(kept: readonly Node[], { lower, upper, position, rule }: MergeOperands): List {
    const merge = (old: Node | undefined, item: Node, index: number): Node | undefined => {
      const itemRule: KeyRule = old?.kind === 'mapping' ? { cascade: 'update' } : {};
      return this.#mixValue(old, item, descendPosition(position, String(index)), itemRule);
    };
    const items = joinItems(kept, listSettingItems(upper), rule, {
      merge,
      growing: position.inPlace?.lists,
      scope: position.scope,
      ignoreCase: !isExact(this.#options),
      areTexts: getChildType(position.type, '0')?.kind === 'string',
    });
    // When mixing in place, link to the first overridden array only, to save memory.
    const overridden = position.inPlace ? (lower?.overridden ?? lower) : lower;
    const place = placeOverride(upper, overridden);
    if (position.inPlace && lower?.kind === 'list' && items === lower.items) {
      return position.inPlace.holdList(lower, upper, place);
    }
    return list(items, place);
  }

  #replace(operands: MergeOperands): Node | undefined {
    const { lower, upper, position } = operands;
    warnOfChangedKeys(operands);
    const own = lower?.kind === 'mapping' ? { ...position, replaced: lower } : position;
    const alone = this.#mixOverNothing(isMasked(lower) ? markSecret(upper) : upper, own);
    // All the keys of a nested name such as `A__B` were dropped as unknown, so it sets nothing.
    if (alone.kind === 'mapping' && alone.entries.size === 0 && alone.flags & Flag.FromNestedName) {
      return lower;
    }
    return lower ? moveNode(alone, placeOverride(alone, lower)) : alone;
  }

  /**
   * Applies the rules, conversions and key spelling inside a value that has no lower value. Most
   * values need none of these, and are returned as they are.
   */
  #mixOverNothing(node: Node, position: MixPosition): Node {
    // `newKeys: error` refuses keys that the replaced object lacked, so they must be visited.
    const isChecked = position.replaced && this.#options.newKeys === 'error';
    if (!(node.flags & (Flag.Rule | Flag.Untyped)) && isExact(this.#options) && !isChecked) {
      return node;
    }
    if (node.kind === 'deferred' && node.role === 'extendable' && !isExact(this.#options)) {
      // `extendable` marks a node, such as an included file, that later objects merge into. Its
      // keys must be respelt too, once it has been read. Clearing `reads` keeps this node's result
      // from being cached by the keys that it reads.
      return {
        ...node,
        reads: undefined,
        evaluate: (scope) =>
          this.#mixOverNothing(node.evaluate(scope), toEvaluatingPosition(position, scope)),
      };
    }
    if (node.kind === 'mapping') {
      return this.#mergeCached(undefined, node, position);
    }
    return mapChildren(node, (item, key) =>
      this.#mixValue(undefined, item, descendPosition(position, key)),
    );
  }

  /** Converts an untyped string to its key's type: `PORT=80` over a number gives 80. */
  #convertString(text: Scalar, { lower, position, rule }: MergeOperands): Node {
    if (this.#options.coerce === false) {
      return { ...text, flags: text.flags & ~Flag.Untyped };
    }
    const { type, path, report, replaced } = position;
    const key = { type, path, separator: rule.separator };
    // A failure is reported, and gives a node that fails again if it is read, so mixing goes on.
    return buildOrDeferFailure(String(text.value), text, report, () =>
      coerceString(text, key, lower ?? replaced),
    );
  }

  /** `#merge`, remembered where the result depends only on the two mappings and the type. */
  #mergeCached(lower: Mapping | undefined, upper: Mapping, position: MixPosition): Mapping {
    if (lower === upper || (!lower && position.replaced?.kind === 'mapping')) {
      return this.#merge(lower, upper, position);
    }
    const cache = getOrCreate(this.#merged, upper, () => new WeakMap());
    const known = cache.get(lower ?? upper);
    if (known && known.type === position.type) {
      return known.result;
    }
    const problems = this.#problems;
    const result = this.#merge(lower, upper, position);
    const mayChange = lower && position.inPlace;
    if (problems === this.#problems && !mayChange) {
      cache.set(lower ?? upper, { type: position.type, result });
    }
    return result;
  }

  #merge(lower: Mapping | undefined, upper: Mapping, position: MixPosition): Mapping {
    const replaced =
      !lower && position.replaced?.kind === 'mapping' ? position.replaced : undefined;
    const inPlace = lower && position.inPlace;
    const entries = lower && inPlace ? inPlace.take(lower) : copyEntries(lower);
    const merge: MergeState = { entries, replaced, earlier: lower ?? replaced, inPlace, position };

    const spell = this.#findSpeller(replaced?.entries ?? entries, position);
    if (spell) {
      this.#setRespelt(upper, spell, merge);
    } else {
      this.#setExact(upper, merge);
    }

    const place = placeOverride(upper, lower);
    if (lower && inPlace) {
      return inPlace.hold(entries, lower, upper, place);
    }
    return mapping(entries, place, lower ? 0 : upper.flags & Flag.FromNestedName);
  }

  #setExact(upper: Mapping, merge: MergeState): void {
    const { entries } = merge;
    const { type } = merge.position;
    upper.entries.forEach((child, key) => {
      const old = entries.get(key);
      const rule = type && (getDeclaredProperty(type, key) ?? type.each)?.rule;
      if (old && !rule && isPlainOverride(old, child)) {
        entries.set(key, moveNode(child, placeOverride(child, old)));
      } else {
        this.#set(key, child, merge);
      }
    });
  }

  /** Sets keys that may be spelt otherwise below: `MAX_POOL` sets `maxPool`. */
  #setRespelt(upper: Mapping, spell: Speller, merge: MergeState): void {
    // A source of secrets splits its names at every dot, though a dot may be part of a key, as in
    // `mail.example`.
    const isSplitAtDots = this.#options.splitKeys && this.#options.spelling === 'keep';
    const named = isSplitAtDots
      ? rejoinDottedKeys(upper, merge.earlier, merge.position.type)
      : upper;
    const alreadySet = new Map<string, Node>();
    named.entries.forEach((child, name) => {
      const key = spell(name, child);
      if (key === undefined) {
        return;
      }
      const earlierSpelling = alreadySet.get(key);
      if (earlierSpelling) {
        warnOfSecondSpelling(key, earlierSpelling, child, merge.position);
      }
      alreadySet.set(key, child);
      this.#set(key, child, merge);
    });
  }

  #set(
    key: string,
    child: Node,
    { entries, replaced, earlier, inPlace, position }: MergeState,
  ): void {
    const old = entries.get(key);
    const property = position.type && getDeclaredProperty(position.type, key);
    // The schema's rule for this key. `each` holds its settings for the keys that it does not name.
    const rule = (property ?? position.type?.each)?.rule;
    const childPosition = descendPosition(position, key, replaced?.entries.get(key), inPlace);
    const value = this.#mixValue(old, child, childPosition, rule);
    if (!value) {
      inPlace?.spellers.delete(entries);
      entries.delete(key);
      return;
    }
    if (earlier && !old && !property) {
      this.#checkNewKey(key, child, earlier, position);
    }
    entries.set(key, value);
  }

  #checkNewKey(key: string, child: Node, earlier: Mapping, position: MixPosition): void {
    if (this.#options.newKeys === 'error') {
      refuseIfNew(key, child, earlier, position);
    } else if (this.#options.spelling === 'lower') {
      // Such a layer is environment variables, where `DB_HOST` may be meant for `db.host`.
      warnIfMissed(key, child, earlier, position);
    }
  }

  /**
   * The function that maps this layer's names to keys, or undefined if they match exactly. An
   * object that is changed in place keeps it for the next layer, since making one reads every key.
   */
  #findSpeller(
    entries: ReadonlyMap<string, Node>,
    { path, type, inPlace }: MixPosition,
  ): Speller | undefined {
    const [lastCase, last] = inPlace?.spellers.get(entries) ?? [];
    inPlace?.spellers.delete(entries);
    if (isExact(this.#options)) {
      return undefined;
    }
    const { keyCase = 'exact', spelling, placed = 0 } = this.#options;
    if (spelling) {
      const keepsCase = spelling === 'lower' && path.length < placed;
      return createSpeller(entries, type, { keyCase, spelling: keepsCase ? 'keep' : spelling });
    }
    const spell = last && lastCase === keyCase ? last : createSpeller(entries, type, { keyCase });
    inPlace?.spellers.set(entries, [keyCase, spell]);
    return spell;
  }

  /** Applies a nested name such as `a__0__b` to the items of the lower array. */
  #setItems(lower: List, upper: Mapping, position: MixPosition): Node {
    const items: (Node | undefined)[] = [...lower.items];
    for (const [key, child] of upper.entries) {
      const index = parseIndex(key, items.length);
      if (index !== undefined) {
        items[index] = this.#mixValue(
          items[index],
          child,
          descendPosition(position, String(index)),
        );
      } else if (this.#options.spelling !== 'drop') {
        const message = `${describePath(position.path)} is an array of ${formatCount(items.length, 'item')}, and has no \`${key}\``;
        const places = [getKeyPlace(child), labelPlace(lower, 'the array')];
        const hint = 'items count from 0; to add one, set the whole array';
        position.report(error('bad-index', message, places, hint));
      }
    }
    const kept = items.filter((item) => item !== undefined);
    return list(kept, placeOverride(upper, lower));
  }
}
