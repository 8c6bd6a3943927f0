import { error, fail, Failure, labelled, type Report } from '../diagnostics/problem.js';
import { count, nearest } from '../diagnostics/wording.js';
import { copyEntries, deferred, keyPlace, list, mapping, movedTo, orFailed, type Spot } from '../tree/build.js';
import { describe, describePath } from '../tree/describe.js';
import { asSecret } from '../tree/marks.js';
import { remember } from '../tree/memo.js';
import { type Deferred, Flag, type List, type Mapping, type Node } from '../tree/node.js';
import type { LayerOptions } from '../tree/options.js';
import type { KeyPath } from '../tree/path.js';
import type { Scope } from '../tree/scope.js';
import { childType, type KeyRule, propertyOf, type Type } from '../tree/type.js';
import { mapChildren } from '../tree/walk.js';
import { coerce, isNamesake, typeForText } from './coerce.js';
import { joinItems, joinTexts } from './join.js';
import { declaredKeys, isExact, speller, type Spelling } from './spelling.js';

export type MixOptions = LayerOptions & Spelling;

/** Where in the tree two values meet. */
interface Site {
  readonly path: KeyPath;
  readonly type: Type | undefined;
  readonly report: Report;
}

function below({ path, type, report }: Site, key: string): Site {
  return { path: [...path, key], type: childType(type, key), report };
}

function over(upper: Node, lower: Node | undefined): Spot {
  const { source, start, end, keyStart, keyEnd } = upper;
  return { source, start, end, keyStart, keyEnd, over: lower ?? upper.over };
}

const isNull = (node: Node): boolean => node.kind === 'scalar' && node.value === null;
const hasRole = (node: Node | undefined, role: Deferred['role']): boolean =>
  node?.kind === 'deferred' && node.role === role;

/** A file that was not read yet, as it would have been given to mixing: its references are not evaluated. */
function read(node: Node, scope: Scope): Node {
  return node.kind === 'deferred' && node.role === 'lazy' ? read(node.evaluate(scope), scope) : node;
}

/** A key is secret if any layer masks it. In a file that is read late, only mixing can see that. */
function isMasked(node: Node | undefined): boolean {
  if (!node || !(node.flags & Flag.Secret)) return false;
  return (node.kind === 'deferred' && node.startup?.secret === true) || isMasked(node.over);
}

/** Most of what a layer does is to put one ordinary scalar in place of another, which no option has a say in. */
function isPlainOverride(lower: Node, upper: Node): boolean {
  const isOrdinary = !((lower.flags & Flag.Secret) | (upper.flags & Flag.Loose));
  return isOrdinary && lower.kind === 'scalar' && upper.kind === 'scalar' && upper.value !== null;
}

/** Puts a layer over what is mixed so far, by one set of options. It never changes its inputs. */
export class Mixer {
  readonly #options: MixOptions;
  /** Merged mappings, by upper and lower: variants repeat the same merges, above all their first ones. */
  readonly #merged = new WeakMap<Node, WeakMap<Node, { type: Type | undefined; result: Mapping }>>();
  #problems = 0;

  constructor(options: MixOptions) {
    this.#options = options;
  }

  /** The top level always merges. With no `lower`, the layer is the first. */
  mix(lower: Mapping | undefined, upper: Mapping, type: Type | undefined, report: Report): Mapping {
    const counting: Report = (problem) => (this.#problems++, report(problem));
    return this.#mappings(lower, upper, { path: [], type, report: counting });
  }

  /** The value of a key; nothing if the key goes away. */
  #value(lower: Node | undefined, upper: Node, site: Site, declared?: KeyRule): Node | undefined {
    if (upper.kind !== 'rule') return this.#cascade(lower, upper, site, declared ?? {}, false);
    if (upper.rule.cascade === 'unset' || !upper.value) return undefined;
    const own = Object.entries(upper.rule).filter(([, setting]) => setting !== undefined);
    const value =
      upper.value.source === upper.source
        ? { ...upper.value, keyStart: upper.keyStart, keyEnd: upper.keyEnd }
        : upper.value;
    return this.#cascade(lower, value, site, { ...declared, ...Object.fromEntries(own) }, true);
  }

  #cascade(lower: Node | undefined, given: Node, site: Site, rule: KeyRule, inPlace: boolean): Node | undefined {
    const { nulls, objects, lists = 'replace' } = this.#options;
    if (lower && isNull(given) && !inPlace && nulls && nulls !== 'keep') return nulls === 'skip' ? lower : undefined;
    if (this.#mustWait(lower, given, rule, site)) return this.#later(lower, given, site, rule, inPlace);
    if (this.#options.spelling === 'drop' && isNamesake(given, lower, site)) return lower;
    const upper = given.flags & Flag.Loose && given.kind === 'scalar' ? this.#typed(given, lower, site) : given;
    const { cascade } = rule;
    if (upper.kind === 'mapping') {
      const isSplit = upper.flags & Flag.Split;
      if (isSplit && lower?.kind === 'list') return this.#items(lower, upper, site);
      const merges = isSplit || (cascade ? cascade !== 'replace' : objects !== 'replace');
      if (merges && lower?.kind === 'mapping') return this.#mappings(lower, upper, site);
    }
    const joins = cascade === 'append' || cascade === 'prepend';
    if (upper.kind === 'list' || (inPlace && joins && lower?.kind === 'list')) {
      const how = cascade ?? (rule.mergeBy === undefined ? lists : 'update');
      const kept = how !== 'replace' && lower?.kind === 'list' ? lower.items : undefined;
      if (kept || (!(inPlace && joins && lower && !isNull(lower)) && rule.unique)) {
        const merge = (a: Node | undefined, b: Node, i: number): Node | undefined =>
          this.#value(a, b, below(site, String(i)), a?.kind === 'mapping' ? { cascade: 'update' } : undefined);
        const items = upper.kind === 'list' ? upper.items : [upper];
        return list(joinItems(kept ?? [], items, { ...rule, cascade: how }, merge), over(upper, lower));
      }
    }
    if (joins && lower && !isNull(lower) && !isNull(upper) && !hasRole(lower, 'placeholder')) {
      const areTexts = lower.kind === 'scalar' && upper.kind === 'scalar' && typeof lower.value === 'string';
      if (areTexts || (lower.kind === 'scalar' && upper.kind === 'scalar' && rule.separator !== undefined)) {
        return movedTo(joinTexts(lower, upper, rule), over(upper, lower));
      }
      const message = `${describePath(site.path)} cannot ${cascade} ${describe(upper)} to ${describe(lower)}`;
      const hint = 'only lists, texts and mappings can be joined';
      if (inPlace) site.report(error('bad-rule', message, [upper, labelled(lower, 'the value below')], hint));
    }
    const alone = this.#alone(isMasked(lower) ? asSecret(upper) : upper, site);
    const isDropped = alone.kind === 'mapping' && alone.entries.size === 0 && alone.flags & Flag.Split;
    return isDropped ? lower : lower ? movedTo(alone, over(alone, lower)) : alone;
  }

  /** A value with nothing below it. Most hold nothing that mixing must touch, and are shared as they are. */
  #alone(node: Node, site: Site): Node {
    if (!(node.flags & (Flag.Rule | Flag.Loose)) && isExact(this.#options)) return node;
    if (node.kind === 'mapping') return this.#mappings(undefined, node, site);
    return mapChildren(node, (item, key) => this.#value(undefined, item, below(site, key)));
  }

  #typed(text: Node & { kind: 'scalar' }, lower: Node | undefined, { type, path, report }: Site): Node {
    if (this.#options.coerce === false) return { ...text, flags: text.flags & ~Flag.Loose };
    return orFailed(String(text.value), text, report, () => coerce(text, type, lower, path));
  }

  #mappings(lower: Mapping | undefined, upper: Mapping, site: Site): Mapping {
    const memory = remember(this.#merged, upper, () => new WeakMap());
    const known = memory.get(lower ?? upper);
    if (known && known.type === site.type && lower !== upper) return known.result;
    const problems = this.#problems;
    const entries = copyEntries(lower);
    const spell = isExact(this.#options) ? undefined : speller(lower?.entries, site.type, this.#options);
    upper.entries.forEach((child, name) => {
      const key = spell ? spell(name) : name;
      if (key === undefined) return;
      const old = entries.get(key);
      const property = site.type && propertyOf(site.type, key);
      const rule = (property ?? site.type?.each)?.rule;
      if (old && !rule && !spell && isPlainOverride(old, child))
        return void entries.set(key, movedTo(child, over(child, old)));
      const value = this.#value(old, child, below(site, key), rule);
      if (!value) return void entries.delete(key);
      if (lower && !old && !property && this.#options.newKeys === 'error') this.#refuseKey(key, child, lower, site);
      entries.set(key, value);
    });
    const result = mapping(entries, over(upper, lower), lower ? 0 : upper.flags & Flag.Split);
    if (problems === this.#problems && lower !== upper) memory.set(lower ?? upper, { type: site.type, result });
    return result;
  }

  #refuseKey(key: string, value: Node, lower: Mapping, { path, type, report }: Site): void {
    const meant = nearest(key, [...lower.entries.keys(), ...declaredKeys(type)]);
    const hint = meant ? `did you mean \`${meant}\`?` : 'add it to an earlier file, or set `newKeys: allow`';
    report(error('new-key', `${describePath([...path, key])} is in no earlier layer`, keyPlace(value), hint));
  }

  /** `a__0__b` sets a part of an item of the list below. */
  #items(lower: List, upper: Mapping, site: Site): Node {
    const items: (Node | undefined)[] = [...lower.items];
    for (const [key, child] of upper.entries) {
      const index = /^-?\d+$/.test(key) ? Number(key) + (key.startsWith('-') ? items.length : 0) : -1;
      if (index >= 0 && index < items.length) {
        items[index] = this.#value(items[index], child, below(site, String(index)));
      } else if (this.#options.spelling !== 'drop') {
        const message = `${describePath(site.path)} is a list of ${count(items.length, 'item')}, and has no \`${key}\``;
        const places = [keyPlace(child), labelled(lower, 'the list')];
        site.report(error('bad-index', message, places, 'items count from 0; to add one, set the whole list'));
      }
    }
    return list(
      items.filter((item) => item !== undefined),
      over(upper, lower),
    );
  }

  /** Whether the outcome depends on a value that is known only after mixing. */
  #mustWait(lower: Node | undefined, upper: Node, rule: KeyRule, site: Site): boolean {
    if (!((upper.flags | (lower?.flags ?? 0)) & Flag.Open)) return false;
    if (hasRole(upper, 'lazy') || hasRole(lower, 'lazy')) return true;
    if (upper.kind === 'deferred' && (upper.startup || upper.role === 'placeholder')) return false;
    if (hasRole(lower, 'placeholder')) return false;
    if (upper.kind === 'deferred' && upper.flags & Flag.Loose && typeForText(site.type, lower)) return true;
    if (rule.unique || rule.mergeBy !== undefined) return true;
    if (lower?.kind !== 'deferred' && (upper.kind !== 'deferred' || !lower)) return false;
    if (rule.cascade) return rule.cascade !== 'replace';
    if (upper.kind === 'mapping') return (upper.flags & Flag.Split) !== 0 || hasRole(lower, 'extendable');
    return upper.kind === 'list' && hasRole(lower, 'extendable') && (this.#options.lists ?? 'replace') !== 'replace';
  }

  #later(lower: Node | undefined, upper: Node, site: Site, rule: KeyRule, inPlace: boolean): Deferred {
    const isLazy = hasRole(upper, 'lazy') || hasRole(lower, 'lazy');
    const evaluate = (scope: Scope): Node => {
      // Repeats are told by their values, so those must be whole.
      const isCompared = rule.unique || rule.mergeBy !== undefined;
      const settle = (node: Node): Node =>
        isLazy ? read(node, scope) : isCompared ? scope.resolve(node) : scope.open(node);
      const [a, b] = [lower && settle(lower), settle(upper)];
      const report: Report = (problem) => {
        throw new Failure([problem]);
      };
      const own = { ...site, report };
      const result = b.kind === 'rule' ? this.#value(a, b, own, rule) : this.#cascade(a, b, own, rule, inPlace);
      return (
        result ?? fail('bad-rule', `${describePath(site.path)} cannot be removed by a value read this late`, upper)
      );
    };
    const text = upper.kind === 'deferred' ? upper.text : `${describe(upper)}, to be mixed`;
    return deferred(
      text,
      evaluate,
      over(upper, lower),
      isLazy ? 'lazy' : 'extendable',
      upper.kind === 'deferred' ? upper.flags & Flag.Secret : 0,
    );
  }
}
