import { error, ignore } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { isExact, type Spelling } from '../mix/spelling.js';
import { holdsItself, objectOf } from '../schema/defaults.js';
import { isNeeded } from '../schema/fit.js';
import { addSecretVariable } from '../../base/secrets/secret-variables.js';
import { candidatesFor } from '../schema/unions.js';
import { deferred, mapping, type EntryPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { remember } from '../../base/tree/memo.js';
import { type Deferred, Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, looseKey, showPath, startsWith } from '../../base/tree/path.js';
import {
  childType,
  optionsOf,
  propertyAt,
  propertyOf,
  type StartupKey,
  type Type,
} from '../../base/types/type.js';
import { childOf, mapChildren, placeUnder } from '../../base/tree/walk.js';
import type { Log } from '../../base/diagnostics/log.js';
import { listVariables } from '../../runtime/load.js';
import { gatherTags, isSecretIn, findStartupTypes, type Tags, tagsAt } from './declarations.js';
import {
  declaredKey,
  isDeclared,
  isStartupKey,
  type KeySettings,
  findNames,
  type Slot,
  tagOn,
} from './declared-key.js';
import { hideSecrets, type Secrecy } from './mark-secrets.js';
import { asMasked, fallbackOf, fitted, openSection, openValue, orDefault } from './key-value.js';
import { findLiveVariable, type LiveContext, liveValue } from './live-value.js';
import { warnOfUncheckedRules } from './unchecked-rules.js';
import { Variables, withoutBlanks } from './variables.js';

interface StartupOptions extends KeySettings {
  readonly host: Host;
  readonly log: Log;
  /** The type of the root. */
  readonly type: Type | undefined;
  /** Whether the variables are read now. */
  readonly live: boolean;
  /** Whether any layer is mixed with a `keyCase` other than `exact`. */
  readonly ignoreCase: boolean;
  /** Gives a tree the defaults of the schema. */
  readonly conform: (root: Node) => Node;
  readonly usesOf: LiveContext['usesOf'];
  readonly overridesVariable: string | undefined;
}

const hasAdoptedKeys = ({ tags }: Slot): boolean => tags?.isAdopted === true && tags.below.size > 0;

/** Whether defaults and variables alone can give a section all that it requires. */
function canBeWhole(type: Type, defaults: Node | undefined): boolean {
  return [...(type.properties ?? [])].every(([key, property]) => {
    const inner = property.type;
    const given = childOf(defaults, key);
    const isSection = inner.kind === 'object' && (inner.properties?.size ?? 0) > 0;
    return !isNeeded(property) || (isSection ? canBeWhole(inner, given) : given !== undefined);
  });
}

/** The start-up keys of a target, from its schema and from the tags of all its variants. */
export class StartupKeys {
  /** Every key that was met, by its path and variable. */
  readonly keys = new Map<string, StartupKey>();
  readonly #options: StartupOptions;
  readonly #secrecy: Secrecy;
  readonly #variables: Variables;
  readonly #hasSecretTags: boolean;
  readonly #byVariable = new Map<string, { path: KeyPath; at: EntryPlace }>();
  readonly #hidden = new WeakMap<Mapping, Mapping>();
  readonly #opened = new WeakMap<Node, Map<string, Node>>();

  /** `guessed` has the names that a file which could not be read seems to make secret. */
  constructor(options: StartupOptions, layers: readonly Node[], guessed: ReadonlySet<string>) {
    const tags: Tags = { below: new Map(), ignoreCase: options.ignoreCase };
    for (const layer of layers) {
      gatherTags(layer, tags);
    }
    const { holders, secretNames } = findStartupTypes(options.type);
    const note = ({ below }: Tags): void =>
      below.forEach((inner, key) => (inner.own?.secret ? secretNames.push(key) : note(inner)));
    note(tags);
    for (const name of [...secretNames, ...guessed]) {
      options.log.secretNames.add(looseKey(name));
    }
    this.#options = options;
    this.#hasSecretTags = layers.some(({ flags }) => flags & Flag.Secret);
    this.#secrecy = { type: options.type, tags, holders, guessed };
    const { base, overridesVariable } = options;
    this.#variables = new Variables(
      { ...this.#secrecy, layers, base, overridesVariable },
      options.host,
    );
  }

  /** Whether a tag, or any target that was baked so far, has declared a secret. */
  get hasSecrets(): boolean {
    return this.#hasSecretTags || this.#options.host.secretVariables.size > 0;
  }

  /** A layer whose secrets are marked, and whose variables are treated as the start-up keys treat them. */
  hide(layer: Mapping, options: Spelling): Mapping {
    return remember(this.#hidden, layer, () => {
      const placed = options.namesVariables ? this.#variables.placeAtKeys(layer) : layer;
      const hidden = hideSecrets(placed, this.#secrecy, !isExact(options));
      const { emptyVariables, edition, refusesEmptyText } = this.#options;
      const isEmptyUnset = (emptyVariables ?? edition.emptyVariables) === 'unset';
      const set = withoutBlanks(hidden, ({ source }, path) =>
        source.variable ? isEmptyUnset : source.format === 'env' && refusesEmptyText(path),
      );
      return this.#variables.withoutSecrets(set);
    });
  }

  /** The keys that have a variable, other than the top-level key of that very name. */
  findOtherKeys(name: string): KeyPath[] {
    return this.#variables.findOtherKeys(name);
  }

  /** A mixed tree in which each start-up key stands open, or has its variable's value. */
  open(root: Node): Node {
    const { type, tags } = this.#secrecy;
    return this.#inside(root, { path: [], type, property: undefined, tags, secret: false });
  }

  /** The same for one tagged value that no layer showed at a fixed path. */
  readonly openTagged = (node: Deferred, path: KeyPath): Node => {
    const type = path.reduce(childType, this.#secrecy.type);
    const property = propertyAt(this.#secrecy.type, path);
    return this.#value(node, { path, type, property, tags: undefined, secret: false }, node);
  };

  #holds({ type, tags, secret }: Slot): boolean {
    return (
      secret ||
      (tags?.below.size ?? 0) > 0 ||
      (type !== undefined &&
        [type, ...(type.options ?? [])].some((t) => this.#secrecy.holders.has(t)))
    );
  }

  #inside(node: Node, slot: Slot): Node {
    if (hasAdoptedKeys(slot) && node.kind !== 'mapping' && node.kind !== 'deferred') {
      return this.#adoptedSection(slot, node, node) ?? node;
    }
    if (!this.#holds(slot) || node.kind === 'scalar') {
      return node;
    }
    const byPath = remember(this.#opened, node, () => new Map<string, Node>());
    return remember(byPath, JSON.stringify(slot.path), () => this.#withKeysOpen(node, slot));
  }

  #withKeysOpen(node: Node, slot: Slot): Node {
    if (node.kind === 'deferred') {
      return deferred(node.text, (scope) => this.#inside(scope.open(node), slot), node, node.role);
    }
    const candidates = slot.type?.kind === 'union' ? candidatesFor(node, slot.type) : [];
    const type = candidates.length === 1 ? candidates[0] : slot.type;
    const slotOf = (key: string): Slot => ({
      path: [...slot.path, key],
      type: childType(type, key),
      property: propertyOf(type, key),
      tags: tagsAt(slot.tags, key),
      secret: slot.secret || isSecretIn(slot.type, key),
      isInList: slot.isInList || node.kind === 'list',
    });
    const opened = mapChildren(node, (child, key) => this.#child(child, slotOf(key), child));
    if (opened.kind !== 'mapping') {
      return opened;
    }
    const adopted = [...(slot.tags?.below ?? [])].flatMap(([key, tags]) =>
      tags.isAdopted ? key : [],
    );
    const declared = new Set([...(type?.properties?.keys() ?? []), ...adopted]);
    const absent = [...declared].filter((key) => !opened.entries.has(key));
    const added = absent.flatMap((key) => {
      const own = slotOf(key);
      const { source, start, end } = own.property?.place ?? own.tags?.place ?? node;
      const value = this.#child(undefined, own, { source, start, end });
      return value ? [[key, value] as const] : [];
    });
    return added.length > 0 ? mapping(new Map([...opened.entries, ...added]), opened) : opened;
  }

  #child(node: Node | undefined, slot: Slot, at: EntryPlace): Node | undefined {
    if (isStartupKey(node, slot)) {
      return this.#value(node && !slot.secret ? this.#inside(node, slot) : node, slot, at);
    }
    if (node) {
      return this.#inside(node, slot);
    }
    return this.#absentSection(slot, at) ?? this.#adoptedSection(slot, at, undefined);
  }

  /** As in node-config, a variable makes the section that holds its key, in place of `otherwise`. */
  #adoptedSection(slot: Slot, at: EntryPlace, otherwise: Node | undefined): Node | undefined {
    const section = hasAdoptedKeys(slot) && this.#withKeysOpen(mapping(new Map(), at), slot);
    if (!section || section.kind !== 'mapping') {
      return undefined;
    }
    if (!this.#options.live) {
      return openSection(section, slot.path, undefined, otherwise);
    }
    return this.#hasVariableBelow(slot) ? section : otherwise;
  }

  #hasVariableBelow(slot: Slot): boolean {
    const inside = [...this.keys.values()].filter(({ path }) => startsWith(path, slot.path));
    const { host, log } = this.#options;
    return inside.some((key) => findLiveVariable(key, { host, report: log.report }));
  }

  /** A section that no file sets, with its start-up keys. An optional one exists only if one of them has its variable. */
  #absentSection(slot: Slot, at: EntryPlace): Node | undefined {
    const type = slot.type && objectOf(slot.type);
    if (!type || !this.#holds(slot)) {
      return undefined;
    }
    const empty = mapping(new Map(), at);
    if (slot.property?.required) {
      const section = this.#inside(empty, { ...slot, type });
      return section === empty ? undefined : section;
    }
    // A link of a chain would have no end. A list that awaits start-up would be missing from `config` as a whole.
    return slot.isInList || holdsItself(type)
      ? undefined
      : this.#optionalSection(empty, slot, type);
  }

  #optionalSection(empty: Mapping, slot: Slot, type: Type): Node | undefined {
    const defaults = this.#withDefaults(empty, slot.path);
    if (!slot.secret && !canBeWhole(type, defaults)) {
      return undefined;
    }
    const section = this.#inside(defaults, { ...slot, type });
    if (section.kind !== 'mapping' || section === defaults) {
      return undefined;
    }
    if (!this.#options.live) {
      return openSection(section, slot.path, type);
    }
    return this.#hasVariableBelow(slot) ? section : undefined;
  }

  #withDefaults(section: Mapping, path: KeyPath): Node {
    const whole = this.#options.conform(placeUnder(path, section));
    return path.reduce<Node | undefined>(childOf, whole) ?? section;
  }

  #value(node: Node | undefined, slot: Slot, at: EntryPlace): Node {
    const { path, type, property, tags } = slot;
    const { host, log, live, usesOf } = this.#options;
    const tag = tagOn(node) ?? tags?.own;
    const made = this.#variables.withFiles(declaredKey(node, slot, this.#options));
    const id = [
      path,
      listVariables(made),
      made.secret,
      made.type && optionsOf(made.type).map(({ kind }) => kind),
    ];
    const key = remember(this.keys, JSON.stringify(id), () => {
      warnOfUncheckedRules(made, live ? ignore : log.report);
      return made;
    });
    if (key.secret) {
      listVariables(key).forEach((name) => addSecretVariable(host, name));
      log.secretNames.add(looseKey(path.findLast((name) => !/^\d+$/.test(name)) ?? ''));
    }
    if (!findNames(node, slot) && !live) {
      this.#reserve(key, at);
    }
    const given = fallbackOf(
      tag?.secret && !key.type ? asMasked(node, tag) : orDefault(node, property),
      key,
    );
    const fallback =
      given && key.type && !isDeclared(type) ? fitted(given, key.type, path, log.report) : given;
    if (!live) {
      return openValue(key, fallback, at);
    }
    const context = { host, report: log.report, usesOf, isDeclared: isDeclared(type) };
    return liveValue({ key, baked: fallback }, at, context);
  }

  /** Two keys may share a variable on purpose, but not because their paths happen to give one name. */
  #reserve(key: StartupKey, at: EntryPlace): void {
    const first = remember(this.#byVariable, key.env, () => ({ path: key.path, at }));
    if (showPath(first.path).toLowerCase() === showPath(key.path).toLowerCase()) {
      return;
    }
    const message = `${describePath(key.path)} and ${describePath(first.path)} would both be read from ${key.env}`;
    const hint = 'name the variable of one of them, with `env` in the schema or in !Runtime';
    this.#options.log.report(error('start-up-key', message, [at, first.at], hint));
  }
}
