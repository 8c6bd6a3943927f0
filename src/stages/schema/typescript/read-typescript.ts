// Reads `schema: file.ts#Name` with the TypeScript compiler, without running the file. The result
// is our `Type` model of the named type or, for a validator, of its input and output types.

import type { ts } from 'ts-morph';
import {
  fail,
  Failure,
  ignore,
  type Problem,
  type Report,
} from '../../../base/diagnostics/problem.js';
import { type Place, toWholePlace } from '../../../base/diagnostics/source.js';
import { suggestName } from '../../../base/diagnostics/wording.js';
import { CacheEntry } from '../../../base/host/caches/cache.js';
import type { Host } from '../../../base/host/host.js';
import { type Fingerprint, isUnchanged } from '../../../base/host/inputs/input.js';
import type { Inputs } from '../../../base/host/inputs/inputs.js';
import { runUnobserved } from '../../../base/host/inputs/observer.js';
import type { KeyPath } from '../../../base/tree/path.js';
import type { Type } from '../../../base/types/type.js';
import type { SchemaContext } from '../context.js';
import { packModel, unpackModel } from '../pack.js';
import { followSecrets, type Root } from './follow-secrets.js';
import { TypeScriptModeller } from './model.js';
import { Program } from './program.js';
import { syntaxErrors, unresolvedNames } from './unresolved.js';
import { findUnrunChecks } from './unrun-checks.js';

// Loading TypeScript and reading a type takes far longer than all else that we do. So the result is
// cached for as long as every file that TypeScript read or looked for is unchanged.

interface StoredModel {
  readonly fingerprint: Fingerprint;
  /**
   * The user's own files, whose text is the key that encrypts `packed`. It may hold a secret's
   * default.
   */
  readonly ownFiles: readonly string[];
  readonly packed: string;
}

/**
 * A disk cache for one result computed from TypeScript files. The result must be plain data, which
 * may hold places.
 */
class ModelCache<T> {
  readonly #host: Host;
  readonly #at: Place;
  readonly #entry: CacheEntry<StoredModel>;

  /** `key` has everything besides the files that the result depends on. */
  constructor(host: Host, at: Place, key: unknown) {
    this.#host = host;
    this.#at = at;
    this.#entry = new CacheEntry(host.root, 'schema', [host.root, key]);
  }

  read(): T | undefined {
    const stored = this.#entry.read();
    const { inputs, env } = this.#host;
    // Record the inputs before comparing, so that a file which changes just after the comparison is
    // still seen as changed.
    stored?.fingerprint.inputs.forEach((input) => inputs.add(input, 'tool'));
    // `runUnobserved` keeps the comparison's own reads from being recorded as inputs of this run.
    if (!stored || !runUnobserved(() => isUnchanged(stored.fingerprint, env))) {
      return undefined;
    }
    return unpackModel(stored.packed, this.#readTexts(stored.ownFiles)) as T | undefined;
  }

  write(result: T, inputs: Inputs): void {
    const fingerprint = inputs.fingerprint();
    const ownFiles = inputs.listPaths('file');
    const packed = packModel(result, this.#readTexts(ownFiles));
    if (fingerprint && packed) {
      this.#entry.write({ fingerprint, ownFiles, packed });
    }
  }

  /** Reading them through the host also makes them inputs of this run. */
  #readTexts(paths: readonly string[]): string {
    return paths.map((path) => this.#host.source(path, this.#at)?.text).join('\0');
  }
}

/** A name in a module. */
export interface Named {
  readonly file: string;
  readonly name: string;
  readonly at: Place;
  /** Which one is meant when the name is both a type and a validator. */
  readonly prefers: 'type' | 'validator';
  /** The only key paths that are written to the output, if the `pick` setting limits them. */
  readonly picked: readonly KeyPath[] | undefined;
}

/**
 * A type, or the two sides of a validator. A side that TypeScript does not know is left to
 * inference.
 */
export type Meaning = { readonly type: Type } | { readonly input: Type; readonly output: Type };

interface CachedMeaning {
  readonly meaning: Meaning;
  readonly problems: readonly Problem[];
}

/** The types that the file declares or exports. */
function listTypes(program: Program): ts.Symbol[] {
  const { ts, checker, entry } = program;
  const local = checker
    .getSymbolsInScope(entry, ts.SymbolFlags.Type)
    .filter(({ declarations }) => declarations?.some((one) => one.getSourceFile() === entry));
  return [...program.exports(), ...local].filter(
    (symbol) => program.resolved(symbol).flags & ts.SymbolFlags.Type,
  );
}

function findType(program: Program, name: string): ts.Symbol | undefined {
  const found = listTypes(program).find((symbol) => symbol.name === name);
  return found && program.resolved(found);
}

/** The type that an exported validator takes, or gives. */
function findSide(program: Program, name: string, side: string): ts.Type | undefined {
  const { checker } = program;
  const member = (type: ts.Type | undefined, key: string): ts.Type | undefined => {
    const symbol = type && checker.getNonNullableType(type).getProperty(key);
    return symbol && checker.getTypeOfSymbol(symbol);
  };
  const value = program.exported(name);
  return member(member(value && program.findStandardType(value), 'types'), side);
}

function modelSides(program: Program, value: ts.Symbol): Meaning {
  const declaration = program.resolved(value).valueDeclaration;
  const name = declaration && program.ts.getNameOfDeclaration(declaration);
  const isOwn = name && program.isOwn(name.getSourceFile());
  const place = isOwn ? program.getPlace(name) : toWholePlace(program.getSource(program.entry));
  const model = (side: string): Type => {
    const type = findSide(program, value.name, side);
    // Ignore problems: a part that is not plain data, such as a Date, is rejected only if the
    // validator really returns one.
    const own = type && new TypeScriptModeller(program, ignore).model(type, place, undefined);
    return own && own.kind !== 'any' ? own : { kind: 'any', open: true };
  };
  // `followSecrets` compiles a copy of the program in which `@secret` types are marked (branded),
  // to trace them through generics. This finds the same type in that copy.
  const findInput = (branded: Program): Root => ({ type: findSide(branded, value.name, 'input') });
  return {
    input: followSecrets(model('input'), { program, findRoot: findInput }, ignore),
    output: model('output'),
  };
}

function refuseName(program: Program, { file, name, at }: Named, host: Host): never {
  const validators = program.exports().filter((symbol) => program.findStandardType(symbol));
  const names = new Set([...validators, ...listTypes(program)].map((symbol) => symbol.name));
  const [first = 'Config'] = names;
  if (name === '') {
    fail('bad-schema', 'the schema names no type', at, `write ${host.nameOf(file)}#${first}`);
  }
  const isLocal = program.checker
    .getSymbolsInScope(program.entry, program.ts.SymbolFlags.Variable)
    .some((symbol) => symbol.name === name && program.findStandardType(symbol));
  if (isLocal) {
    fail('bad-schema', `${host.nameOf(file)} does not export \`${name}\``, at, 'export it');
  }
  fail('bad-schema', `${host.nameOf(file)} has no type \`${name}\``, at, suggestName(name, names));
}

function readMeaning(program: Program, named: Named, host: Host, report: Report): Meaning {
  const { ts, checker } = program;
  const { file, name, prefers } = named;
  const broken = syntaxErrors(program);
  if (broken.length > 0) {
    throw new Failure(broken);
  }

  const symbol = findType(program, name);
  const declaration = symbol?.declarations?.find((one) => !ts.isVariableDeclaration(one));
  const value = program.exported(name);
  if (!symbol || !declaration) {
    return value ? modelSides(program, value) : refuseName(program, named, host);
  }
  if (value && prefers === 'validator' && program.findStandardType(value)) {
    return modelSides(program, value);
  }

  const unresolved = unresolvedNames(program, symbol);
  if (unresolved.length > 0) {
    throw new Failure(unresolved);
  }
  const place = program.getPlace(ts.getNameOfDeclaration(declaration) ?? declaration);
  const node = ts.isTypeAliasDeclaration(declaration) ? declaration.type : undefined;
  const written = host.nameOf(file).replace(/^(?!\.\.\/)/, './');
  // Warn if the type is inferred from a validator, whose checks would then not run.
  findUnrunChecks(program, symbol, { written, place }).forEach(report);
  const type = checker.getDeclaredTypeOfSymbol(symbol);
  const model = new TypeScriptModeller(program, report).model(type, place, node);
  const findRoot = (branded: Program): Root => {
    const own = findType(branded, name);
    return { type: own && branded.checker.getDeclaredTypeOfSymbol(own), symbol: own };
  };
  return { type: followSecrets(model, { program, findRoot, picked: named.picked }, report) };
}

/** Reads the type or validator that a name stands for, from the cache if possible. */
export function readTypeScript(named: Named, { host, report }: SchemaContext): Meaning {
  const { file, name, at, prefers } = named;
  const cache = new ModelCache<CachedMeaning>(host, at, [file, name, prefers, named.picked]);
  let reading = cache.read();
  if (!reading) {
    const program = Program.open(named, host);
    const problems: Problem[] = [];
    const meaning = readMeaning(program, named, host, (problem) => problems.push(problem));
    reading = { meaning, problems };
    cache.write(reading, program.inputs);
  }
  reading.problems.forEach(report);
  return reading.meaning;
}
