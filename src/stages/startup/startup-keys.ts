// Turns the start-up keys of a mixed tree into their nodes. A start-up key is one that the
// generated `load` reads from an environment variable; the schema or a `!Runtime` or `!Mask` tag
// declares it. In a build the key is left "open", with its fallback. In a live run (`bake`, `run`,
// the library) it gets the variable's value now. A section is a nested object.
//
// A target is one configuration to generate, and a variant is its tree for one choice of
// parameters, mixed (merged) from layers such as files. A key's fallback is its value from those
// layers. A slot is a path, with what the schema and the tags declare for it. Its `tags` is a tree
// by key: `own` is the tag on this key, and `below` has its children.

import type { Log } from '../../base/diagnostics/log.js';
import { error, ignore } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { addSecretVariable } from '../../base/secrets/mark-secret.js';
import { deferredNode, type EntryPlace, mapping } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { type Deferred, Flag, type Mapping, type Node } from '../../base/tree/node.js';
import { type KeyPath, toLooseKey, showPath, hasPathPrefix } from '../../base/tree/path.js';
import { getChild, mapChildren, placeUnder } from '../../base/tree/walk.js';
import {
  getChildType,
  isStartup,
  listUnionMembers,
  type Property,
  findPropertyByPath,
  getDeclaredProperty,
  type StartupKey,
  type Type,
} from '../../base/types/type.js';
import { convertsOnly } from '../../base/types/read-text.js';
import { listVariables } from '../../runtime/load.js';
import { isExact, type Spelling } from '../mix/spelling.js';
import { isRecursiveObject, findObjectType } from '../schema/defaults.js';
import { findUnionTag, rankUnionMembers, isNeeded } from '../schema/fit.js';
import {
  findStartupTypes,
  gatherTags,
  isSecretProperty,
  type Tags,
  getChildTags,
} from './declarations.js';
import {
  buildStartupKey,
  findNames,
  isDeclared,
  isStartupKey,
  type KeySettings,
  type KeySlot,
  findStartupTag,
  warnOfUncheckedRules,
} from './declared-key.js';
import {
  asMasked,
  findKeyFallback,
  conformToOwnType,
  openSection,
  openValue,
  orDefault,
} from './key-value.js';
import { findLiveVariable, type LiveContext, liveValue } from './live-value.js';
import { markLayerSecrets, type Secrecy } from './mark-secrets.js';
import { KeyVariables, withoutBlanks } from './variables.js';

interface StartupOptions extends KeySettings {
  readonly host: Host;
  readonly log: Log;
  /** The schema's type for the whole tree. */
  readonly type: Type | undefined;
  /** Whether the variables are read now. */
  readonly live: boolean;
  /** Whether any layer is mixed with a `keyCase` other than `exact`. */
  readonly ignoreCase: boolean;
  /** Gives a tree the defaults of the schema. */
  readonly conform: (root: Node) => Node;
  /** Lists a key's fallback in every variant, for a live key whose type depends on those. */
  readonly usesOf: LiveContext['usesOf'];
  /** The variable, such as `NODE_CONFIG`, whose JSON is merged over the files at start-up. */
  readonly overridesVariable: string | undefined;
}

/** Whether another tool's file, such as node-config's, declares start-up keys below this slot. */
const hasAdoptedKeys = ({ tags }: KeySlot): boolean =>
  tags?.isAdopted === true && tags.below.size > 0;

/** Whether defaults and variables alone can give a section all that it requires. */
function canBeWhole(type: Type, defaults: Node | undefined): boolean {
  return [...(type.properties ?? [])].every(([key, property]) => {
    const inner = property.type;
    const given = getChild(defaults, key);
    const isSection = inner.kind === 'object' && (inner.properties?.size ?? 0) > 0;
    return !isNeeded(property) || (isSection ? canBeWhole(inner, given) : given !== undefined);
  });
}

/**
 * The type of an object, and the keys that it declares. Of a union, that is the member that the
 * files chose. But a validator that runs at start-up may take any member if a variable chooses it.
 */
function findDeclaredKeys(
  node: Node,
  { type, tags }: KeySlot,
): { type: Type | undefined; properties: ReadonlyMap<string, Property> } {
  if (type?.kind !== 'union') {
    return { type, properties: type?.properties ?? new Map() };
  }
  // This tag is the union's discriminant key, such as `kind`. `convertsOnly` is true of the types
  // of a validator that runs at start-up.
  const tag = findUnionTag(type);
  const isChosenAtStartup =
    tag === undefined
      ? tags?.isAdopted
      : getChildTags(tags, tag)?.own || isStartup(getDeclaredProperty(type, tag));
  if (isChosenAtStartup && convertsOnly(type)) {
    const all = listUnionMembers(type).flatMap(({ properties }) => [...(properties ?? [])]);
    const entries = all.map(([key, own]): [string, Property] => {
      const property = getDeclaredProperty(type, key) ?? own;
      const isInAll = listUnionMembers(type).every(
        ({ properties }) => properties?.get(key)?.required,
      );
      return [key, key === tag ? property : { ...property, required: isInAll, default: undefined }];
    });
    return { type, properties: new Map(entries) };
  }
  const [member, other] = rankUnionMembers(node, type);
  const chosen = member && !other ? member : type;
  return { type: chosen, properties: chosen.properties ?? new Map() };
}

/** The start-up keys of a target, from its schema and from the tags of all its variants. */
export class StartupKeys {
  /** Every start-up key found so far, by an id made of its path, variables, secrecy and type. */
  readonly keys = new Map<string, StartupKey>();
  readonly #options: StartupOptions;
  readonly #secrecy: Secrecy;
  readonly #variables: KeyVariables;
  readonly #hasSecretTags: boolean;
  readonly #byVariable = new Map<string, { path: KeyPath; at: EntryPlace }>();
  readonly #hidden = new WeakMap<Mapping, Mapping>();
  readonly #opened = new WeakMap<Node, Map<string, Node>>();

  /**
   * `guessed` has the key names that seem to be tagged as secret in files that could not be parsed.
   */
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
      // The log masks the values of keys with these names in the source lines that it shows.
      options.log.secretNames.add(toLooseKey(name));
    }
    this.#options = options;
    this.#hasSecretTags = layers.some(({ flags }) => flags & Flag.Secret);
    this.#secrecy = { type: options.type, tags, holders, guessed };
    const { base, overridesVariable } = options;
    this.#variables = new KeyVariables(
      { ...this.#secrecy, layers, base, overridesVariable },
      options.host,
    );
  }

  /** Whether a tag, or any target that was baked so far, has declared a secret. */
  get hasSecrets(): boolean {
    return this.#hasSecretTags || this.#options.host.secretVariables.size > 0;
  }

  /**
   * Prepares a layer for mixing: moves values named after a variable to that variable's key, flags
   * secrets, and drops empty values that count as unset.
   */
  hide(layer: Mapping, options: Spelling): Mapping {
    return getOrCreate(this.#hidden, layer, () => {
      // `namesVariables`: in this layer, a name such as `DB_PASSWORD` stands for `db.password`.
      const placed = options.namesVariables ? this.#variables.placeAtKeys(layer) : layer;
      const hidden = markLayerSecrets(placed, this.#secrecy, !isExact(options));
      const { emptyVariables, edition, refusesEmptyText } = this.#options;
      const isEmptyUnset = (emptyVariables ?? edition.emptyVariables) === 'unset';
      const set = withoutBlanks(hidden, ({ source }, path) =>
        source.variable ? isEmptyUnset : source.format === 'env' && refusesEmptyText(path),
      );
      // Keeps a secret's variable from becoming the plain value of another key.
      return this.#variables.withoutSecrets(set);
    });
  }

  /**
   * Lists the keys that are read from the variable `name`, except a top-level key of that same
   * name.
   */
  findOtherKeys(name: string): KeyPath[] {
    return this.#variables.findOtherKeys(name);
  }

  /**
   * Replaces each start-up key of a mixed tree with an open node or, in a live run, with its
   * variable's value.
   */
  open(root: Node): Node {
    const { type, tags } = this.#secrecy;
    return this.#openInside(root, { path: [], type, property: undefined, tags, secret: false });
  }

  /**
   * Does what `open` does for one tagged value that had no fixed path in any layer, such as an
   * array item.
   */
  readonly openTagged = (node: Deferred, path: KeyPath): Node => {
    const type = path.reduce(getChildType, this.#secrecy.type);
    const property = findPropertyByPath(this.#secrecy.type, path);
    return this.#openKey(node, { path, type, property, tags: undefined, secret: false }, node);
  };

  /** `holders` are the schema's types that have a start-up key somewhere inside. */
  #mayHoldKeys({ type, tags, secret }: KeySlot): boolean {
    return (
      secret ||
      (tags?.below.size ?? 0) > 0 ||
      (type !== undefined &&
        [type, ...(type.options ?? [])].some((t) => this.#secrecy.holders.has(t)))
    );
  }

  #openInside(node: Node, slot: KeySlot): Node {
    if (hasAdoptedKeys(slot) && node.kind !== 'mapping' && node.kind !== 'deferred') {
      return this.#adoptedSection(slot, node, node) ?? node;
    }
    if (!this.#mayHoldKeys(slot) || node.kind === 'scalar') {
      return node;
    }
    const byPath = getOrCreate(this.#opened, node, () => new Map<string, Node>());
    return getOrCreate(byPath, JSON.stringify(slot.path), () => this.#withKeysOpen(node, slot));
  }

  #withKeysOpen(node: Node, slot: KeySlot): Node {
    // A reference or an include has no keys yet, so handle them once it is evaluated.
    if (node.kind === 'deferred') {
      return deferredNode(
        node.text,
        (scope) => this.#openInside(scope.open(node), slot),
        node,
        node.role,
      );
    }
    const { type, properties } = findDeclaredKeys(node, slot);
    const childSlot = (key: string): KeySlot => ({
      path: [...slot.path, key],
      type: getChildType(type, key),
      property: properties.get(key) ?? getDeclaredProperty(type, key),
      tags: getChildTags(slot.tags, key),
      secret: slot.secret || isSecretProperty(slot.type, key),
      isInList: slot.isInList || node.kind === 'list',
    });
    const opened = mapChildren(node, (child, key) => this.#openChild(child, childSlot(key), child));
    if (opened.kind !== 'mapping') {
      return opened;
    }
    // A declared key that no layer sets may still be read from its variable, so add those too.
    const adopted = [...(slot.tags?.below ?? [])].flatMap(([key, tags]) =>
      tags.isAdopted ? key : [],
    );
    const declared = new Set([...properties.keys(), ...adopted]);
    const absent = [...declared].filter((key) => !opened.entries.has(key));
    const added = absent.flatMap((key) => {
      const own = childSlot(key);
      const { source, start, end } = own.property?.place ?? own.tags?.place ?? node;
      const value = this.#openChild(undefined, own, { source, start, end });
      return value ? [[key, value] as const] : [];
    });
    return added.length > 0 ? mapping(new Map([...opened.entries, ...added]), opened) : opened;
  }

  #openChild(node: Node | undefined, slot: KeySlot, at: EntryPlace): Node | undefined {
    if (isStartupKey(node, slot)) {
      return this.#openKey(node && !slot.secret ? this.#openInside(node, slot) : node, slot, at);
    }
    if (node) {
      return this.#openInside(node, slot);
    }
    return this.#absentSection(slot, at) ?? this.#adoptedSection(slot, at, undefined);
  }

  /**
   * Builds a section whose keys another tool declared. As in node-config, setting one of their
   * variables creates the section, in place of `otherwise`.
   */
  #adoptedSection(slot: KeySlot, at: EntryPlace, otherwise: Node | undefined): Node | undefined {
    const section = hasAdoptedKeys(slot) && this.#withKeysOpen(mapping(new Map(), at), slot);
    if (!section || section.kind !== 'mapping') {
      return undefined;
    }
    if (!this.#options.live) {
      return openSection(section, slot.path, undefined, otherwise);
    }
    return this.#hasVariableBelow(slot) ? section : otherwise;
  }

  #hasVariableBelow(slot: KeySlot): boolean {
    const inside = [...this.keys.values()].filter(({ path }) => hasPathPrefix(path, slot.path));
    const { host, log } = this.#options;
    return inside.some((key) => findLiveVariable(key, { host, report: log.report }));
  }

  /**
   * Builds a section that no file sets, for the start-up keys in it. An optional one exists only if
   * one of their variables is set.
   */
  #absentSection(slot: KeySlot, at: EntryPlace): Node | undefined {
    const type = slot.type && findObjectType(slot.type);
    if (!type || !this.#mayHoldKeys(slot)) {
      return undefined;
    }
    const empty = mapping(new Map(), at);
    if (slot.property?.required) {
      const section = this.#openInside(empty, { ...slot, type });
      return section === empty ? undefined : section;
    }
    // A recursive type would be expanded forever. Inside an array, an open section would remove the
    // whole array from `config`.
    return slot.isInList || isRecursiveObject(type)
      ? undefined
      : this.#optionalSection(empty, slot, type);
  }

  #optionalSection(empty: Mapping, slot: KeySlot, type: Type): Node | undefined {
    const defaults = this.#withDefaults(empty, slot.path);
    if (!slot.secret && !canBeWhole(type, defaults)) {
      return undefined;
    }
    const section = this.#openInside(defaults, { ...slot, type });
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
    return path.reduce<Node | undefined>(getChild, whole) ?? section;
  }

  /** Builds the node of one start-up key. `node` is the value that the layers give it, if any. */
  #openKey(node: Node | undefined, slot: KeySlot, at: EntryPlace): Node {
    const { host, log, live, usesOf } = this.#options;
    const key = this.#registerKey(node, slot);
    // Nothing names its variable, so the name comes from its path, and may clash.
    if (!findNames(node, slot) && !live) {
      this.#claimVariable(key, at);
    }
    const fallback = this.#findFallback(node, slot, key);
    if (!live) {
      return openValue(key, fallback, at);
    }
    const context = { host, report: log.report, usesOf, isDeclared: isDeclared(slot.type) };
    return liveValue({ key, baked: fallback }, at, context);
  }

  /** Returns the key declared at a slot. Variants that declare it alike share one object. */
  #registerKey(node: Node | undefined, slot: KeySlot): StartupKey {
    const { host, log, live } = this.#options;
    const declared = this.#variables.withFiles(buildStartupKey(node, slot, this.#options));
    const kinds = declared.type && listUnionMembers(declared.type).map(({ kind }) => kind);
    const id = JSON.stringify([slot.path, listVariables(declared), declared.secret, kinds]);
    const key = getOrCreate(this.keys, id, () => {
      warnOfUncheckedRules(declared, live ? ignore : log.report);
      return declared;
    });
    if (key.secret) {
      listVariables(key).forEach((name) => addSecretVariable(host, name));
      log.secretNames.add(toLooseKey(slot.path.findLast((name) => !/^\d+$/.test(name)) ?? ''));
    }
    return key;
  }

  /** Returns the value that a key has when its variable is unset. */
  #findFallback(node: Node | undefined, slot: KeySlot, key: StartupKey): Node | undefined {
    const tag = findStartupTag(node) ?? slot.tags?.own;
    // `asMasked` keeps a secret a string if its tag's default is one. `orDefault` gives a tag with
    // no default the schema's.
    const value = tag?.secret && !key.type ? asMasked(node, tag) : orDefault(node, slot.property);
    const fallback = findKeyFallback(value, key);
    // A type from the schema is checked later, with the whole variant.
    if (!fallback || !key.type || isDeclared(slot.type)) {
      return fallback;
    }
    return conformToOwnType(fallback, key.type, slot.path, this.#options.log.report);
  }

  /**
   * Reports two keys whose paths happen to give the same variable name. Sharing a variable by
   * naming it explicitly is allowed.
   */
  #claimVariable(key: StartupKey, at: EntryPlace): void {
    const first = getOrCreate(this.#byVariable, key.env, () => ({ path: key.path, at }));
    if (showPath(first.path).toLowerCase() === showPath(key.path).toLowerCase()) {
      return;
    }
    const message = `${describePath(key.path)} and ${describePath(first.path)} would both be read from ${key.env}`;
    const hint = 'name the variable of one of them, with `env` in the schema or in !Runtime';
    this.#options.log.report(error('start-up-key', message, [at, first.at], hint));
  }
}
