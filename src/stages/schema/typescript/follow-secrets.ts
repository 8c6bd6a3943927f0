// Finds the secret keys of a TypeScript schema that are marked indirectly: through generics, mapped
// types, `extends` and the like. `model.ts` builds the model (our `Type`) and sees only the
// `@secret` on a key or its aliases. Here that model is walked beside the branded types of
// `secret-brands.ts`, and copied with the further secrets.
//
// A brand is a marker property that we add to each `@secret` type in a copy of the program, and
// which the compiler carries along. So with `/** @secret */ type Token = string`, the key `value`
// of `Box<Token>` is found to be secret.
import type { ts } from 'ts-morph';
import { error, type Report } from '../../../base/diagnostics/problem.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { KeyPath } from '../../../base/tree/path.js';
import { pickType } from '../../../base/types/pick.js';
import type { Property, Type } from '../../../base/types/type.js';
import { omitUndefined } from '../keywords.js';
import { findLostTags } from './lost-tags.js';
import type { Program } from './program.js';
import { BrandedProgram } from './secret-brands.js';
import { ValidatorMarks } from './validator-marks.js';

/** The schema's root type, in one compilation of the files. */
export interface Root {
  readonly type: ts.Type | undefined;
  /** The type's symbol, if the user declared the type. */
  readonly symbol?: ts.Symbol | undefined;
}

/**
 * A model at one of its uses. `Box<Secret>` and `Box<string>` share a model, but their branded
 * types differ.
 */
interface ModelUse {
  readonly model: Type;
  /** The keys that must become secret, each with the variable that a validator names for it. */
  readonly secretKeys: Map<string, string | undefined>;
  hasSecretItems: boolean;
  /** The uses of the keys' types, by name. */
  readonly keys: Map<string, ModelUse>;
  /** The uses of the members, items and values. */
  readonly parts: Map<Type, ModelUse>;
  readonly parents: ModelUse[];
}

/** Walks a model beside the branded types, and records which keys are secret. */
class Follower {
  /** The declarations of the keys that are secret, or that say `@secret false`. */
  readonly received = new Set<ts.Node>();
  /** The names of the keys that are not secret, and that no validator's object literal declares. */
  readonly openNames = new Set<string>();
  /** The declarations of the keys that are not secret. */
  readonly openKeys = new Set<ts.Node>();
  readonly uses = new Map<string, ModelUse>();
  readonly #branded: BrandedProgram;
  readonly #validators: ValidatorMarks;
  /** The declarations of keys to make secret, though no mark reaches them. */
  readonly #hidden: ReadonlySet<ts.Node>;
  readonly #ids = new Map<Type | ts.Type, number>();

  constructor(branded: BrandedProgram, validators: ValidatorMarks, hidden: ReadonlySet<ts.Node>) {
    this.#hidden = hidden;
    this.#branded = branded;
    this.#validators = validators;
  }

  follow(model: Type, given: readonly ts.Type[], parent?: ModelUse): ModelUse {
    const types = this.#selectMembers(model, given);
    const id = [model, ...types].map((one) => getOrCreate(this.#ids, one, () => this.#ids.size));
    let use = this.uses.get(id.join());
    if (!use) {
      const [secretKeys, keys, parts] = [new Map(), new Map(), new Map()];
      use = { model, secretKeys, hasSecretItems: false, keys, parts, parents: [] };
      this.uses.set(id.join(), use);
      this.#followParts(use, types);
    }
    use.parents.push(...(parent ? [parent] : []));
    return use;
  }

  /**
   * The members of a union that a model may stand for: those with the same keys, if there are any.
   */
  #selectMembers({ properties }: Type, given: readonly ts.Type[]): ts.Type[] {
    const members = [...new Set(given.flatMap((type) => this.#branded.listMembers(type)))];
    const same = members.filter((member) => {
      const keys = properties ? this.#branded.listKeys(member) : [];
      return keys.length === properties?.size && keys.every(({ name }) => properties.has(name));
    });
    return same.length > 0 ? same : members;
  }

  #followParts(use: ModelUse, types: readonly ts.Type[]): void {
    // `options` are a union's members, and `values` the type of an object's undeclared keys. `each`
    // has the settings, such as `secret`, of every item or undeclared key.
    const { options = [], properties, tuple = [], items, values, each } = use.model;
    options.forEach((option) => use.parts.set(option, this.follow(option, types, use)));
    properties?.forEach((property, key) => this.#followKey(use, key, property, types));
    const inner = [...tuple, items ?? [], values ?? []].flat();
    if (inner.length === 0) {
      return;
    }
    const isObject = ({ flags }: ts.Type): boolean =>
      !(flags & this.#branded.program.ts.TypeFlags.StringLike);
    const itemTypes = types.filter(isObject).flatMap((type) => this.#branded.listItemTypes(type));
    use.hasSecretItems =
      each?.secret === undefined &&
      [...itemTypes, ...types].some((type) => this.#branded.isSecret(type));
    inner.forEach((part) => use.parts.set(part, this.follow(part, itemTypes, use)));
  }

  #followKey(use: ModelUse, name: string, property: Property, owners: readonly ts.Type[]): void {
    const { ts, checker } = this.#branded.program;
    const found = owners.flatMap((owner) => {
      const key = owner.getProperty(name);
      return key ? [{ owner, key }] : [];
    });
    const declarations = found.flatMap(({ key }) => key.declarations ?? []);
    // `#validators` finds the `x-secret` in a validator's source, for a type such as `z.infer<…>`.
    const marked = declarations.find(
      (one) => this.#hidden.has(one) || this.#validators.isSecret(one),
    );
    const isSecret =
      marked !== undefined || found.some(({ owner, key }) => this.#branded.isSecretKey(owner, key));
    if (isSecret && property.secret === undefined) {
      use.secretKeys.set(name, marked && this.#validators.findVariable(marked));
    }
    // An explicit `@secret false` also counts as having handled the mark.
    if (isSecret || property.secret !== undefined) {
      declarations.forEach((one) => this.received.add(one));
      if (property.secret !== false) {
        return this.#receiveAll(found.map(({ key }) => checker.getTypeOfSymbol(key)));
      }
    } else {
      declarations.forEach((one) => this.openKeys.add(one));
    }
    if (!declarations.some((one) => ts.isObjectLiteralExpression(one.parent))) {
      this.openNames.add(name);
    }
    const types = found.map(({ key }) => checker.getTypeOfSymbol(key));
    use.keys.set(name, this.follow(property.type, types, use));
  }

  /** Records all the keys inside a secret as secret. */
  #receiveAll(types: readonly ts.Type[]): void {
    for (const type of this.#branded.listInnerTypes(types)) {
      const declarations = type.getProperties().flatMap((key) => key.declarations ?? []);
      declarations.forEach((one) => this.received.add(one));
    }
  }
}

/**
 * The model with its new secrets. Only the parts that gain one are copied, so the others keep their
 * names.
 */
function addSecrets(root: ModelUse, uses: Iterable<ModelUse>): Type {
  const changed = new Set([...uses].filter((use) => use.secretKeys.size > 0 || use.hasSecretItems));
  for (const use of changed) {
    use.parents.forEach((parent) => changed.add(parent));
  }
  const copies = new Map(Array.from(changed, (use) => [use, { ...use.model }]));
  const findModel = (use: ModelUse | undefined, own: Type): Type => (use && copies.get(use)) ?? own;
  copies.forEach((copy, { secretKeys, hasSecretItems, keys, parts }) => {
    const findPart = (part: Type): Type => findModel(parts.get(part), part);
    const properties = Array.from(copy.properties ?? [], ([key, property]): [string, Property] => {
      const added = secretKeys.has(key) && { secret: true, env: secretKeys.get(key) };
      const type = findModel(keys.get(key), property.type);
      return [key, { ...omitUndefined(added || {}), ...property, type }];
    });
    const inner = {
      properties: copy.properties && new Map(properties),
      options: copy.options?.map(findPart),
      tuple: copy.tuple?.map(findPart),
      items: copy.items && findPart(copy.items),
      values: copy.values && findPart(copy.values),
      each: hasSecretItems ? { ...copy.each, secret: true } : undefined,
    };
    Object.assign(copy, omitUndefined(inner));
  });
  return findModel(root, root.model);
}

/** Where a model came from. */
interface ModelOrigin {
  readonly program: Program;
  readonly findRoot: (program: Program) => Root;
  /** The only key paths that are written to the output, if the `pick` setting limits them. */
  readonly picked?: readonly KeyPath[] | undefined;
}

/** Gives a model every secret that its type declares, and reports each mark that reaches no key. */
export function followSecrets(model: Type, origin: ModelOrigin, report: Report): Type {
  const { program, findRoot, picked } = origin;
  if (!program.compiled.getSourceFiles().some(({ text }) => /(@|x-)secret/.test(text))) {
    return model;
  }
  const branded = new BrandedProgram(program, new ValidatorMarks(program));
  const { type, symbol } = findRoot(branded.program);
  const validators = new ValidatorMarks(branded.program);
  const follow = (part: Type, hidden = new Set<ts.Node>()): [Follower, ModelUse] => {
    const follower = new Follower(branded, validators, hidden);
    return [follower, follower.follow(part, type ? [type] : [])];
  };
  let [follower, root] = follow(model);
  if (!symbol) {
    return addSecrets(root, follower.uses.values());
  }

  // The `x-secret` marks of validators, as behind `z.infer<typeof app>`, that made no key secret.
  let lostMarks = validators.findLost(symbol, follower);
  if (picked) {
    // A key that `pick` leaves out raises no error. It becomes secret, since a reference may still
    // read it.
    const [{ openKeys: kept }] = follow(pickType(model, picked) ?? model);
    const leftOut = [...follower.openKeys].filter((key) => !kept.has(key));
    const hasLostMark = (key: ts.Node): boolean =>
      lostMarks.some((mark) => validators.holdsMark(key, mark));
    const hidden = leftOut.filter((key) => hasLostMark(key) || findLostTags(branded, [key]).length);
    [follower, root] = follow(model, new Set(hidden));
    lostMarks = lostMarks.filter((mark) => !hidden.some((key) => validators.holdsMark(key, mark)));
  }
  // Report each type that is computed from a secret type but has lost its brand.
  findLostTags(branded, [...(symbol.declarations ?? []), ...follower.openKeys]).forEach(report);
  const message = 'only the type of this validator is read, and its mark of secrecy reaches no key';
  const hint = 'name the validator itself in `schema`';
  lostMarks.forEach((mark) => report(error('bad-schema', message, branded.findPlace(mark), hint)));
  return addSecrets(root, follower.uses.values());
}
