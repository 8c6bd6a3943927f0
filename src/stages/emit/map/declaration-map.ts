// `map` in `emit`: a declaration map, with which "go to definition" leads from a key to the line of
// the configuration file that sets it. It is made by scanning the printed `types.d.ts` line by
// line. TypeScript looks for `types.d.ts.map` by itself, so the committed types need not name it.
import { basename, join } from 'node:path';
import template from '../../../../templates/gitignore.hbs';
import { fail } from '../../../base/diagnostics/problem.js';
import { type Place, findPosition } from '../../../base/diagnostics/source.js';
import { GENERATED_MARK, peekFileText } from '../../../base/host/files/files.js';
import { runUnobserved } from '../../../base/host/inputs/observer.js';
import { isInside, isUrl, toRelativePath } from '../../../base/host/locations.js';
import { getKeyPlace } from '../../../base/tree/build.js';
import type { Node } from '../../../base/tree/node.js';
import { listUnionMembers, type Type } from '../../../base/types/type.js';
import type { TargetModel, OutputFile } from '../model.js';
import { emitTypeDeclarations } from '../modules/modules.js';
import { listAliases } from '../modules/types-module.js';
import { renderTemplate } from '../render.js';
import { printSourceMap, type Segment } from './source-map.js';

/**
 * A key of the generated types: its values in the variants (`env=dev`, `env=prod` and so on), and
 * its types.
 */
interface KeyOrigin {
  readonly nodes: readonly Node[];
  readonly types: readonly Type[];
  /** Where the schema declares the key. */
  readonly declarations: readonly Place[];
}

/**
 * The entries of an object, or of each object in an array, whose items share one type. A value that
 * is read at start-up counts as its default in the files (`baked`).
 */
function listObjectEntries(node: Node): ReadonlyMap<string, Node>[] {
  if (node.kind === 'list') {
    return node.items.flatMap(listObjectEntries);
  }
  if (node.kind === 'startup') {
    const { formula } = node;
    const baked = formula.kind === 'key' || formula.kind === 'section' ? formula.baked : undefined;
    return baked ? listObjectEntries(baked) : [];
  }
  return node.kind === 'mapping' ? [node.entries] : [];
}

/** The object types among these types and their array items. An array type may be recursive. */
function listObjectTypes(types: readonly Type[]): Type[] {
  const reached = new Set(types.flatMap(listUnionMembers));
  for (const { tuple = [], items } of reached) {
    [...tuple, ...(items ? [items] : [])]
      .flatMap(listUnionMembers)
      .forEach((item) => reached.add(item));
  }
  return [...reached].filter(({ kind }) => kind === 'object');
}

/** Gives a function from a child's key to its origin. `undefined` asks for the index signature. */
function createChildFinder({ nodes, types }: KeyOrigin): (key: string | undefined) => KeyOrigin {
  const objects = [...new Set(nodes.flatMap(listObjectEntries))];
  const objectTypes = listObjectTypes(types);
  return (key) => {
    if (key === undefined) {
      const children = objects.flatMap((entries) => [...entries.values()]);
      const values = objectTypes.flatMap((type) => type.values ?? []);
      return { nodes: [...new Set(children)], types: values, declarations: [] };
    }
    const properties = objectTypes.flatMap((type) => type.properties?.get(key) ?? []);
    return {
      nodes: [...new Set(objects.flatMap((entries) => entries.get(key) ?? []))],
      types: properties.map(({ type }) => type),
      declarations: properties.flatMap(({ place, type }) => place ?? type.place ?? []),
    };
  };
}

function isInLocalFile({ source: { location } }: Place): boolean {
  return location !== undefined && !isUrl(location);
}

/** The key's place in each file that set it, from the first to the one that won. */
function listLayers(node: Node): Place[] {
  const places: Place[] = [];
  // `overridden` is the value from an earlier file that this one replaced.
  for (let layer: Node | undefined = node; layer; layer = layer.overridden) {
    places.unshift(getKeyPlace(layer));
  }
  return places;
}

/** The place in a local file that first sets a key, or else the one that declares it. */
function findDefinition({ nodes, declarations }: KeyOrigin): Place | undefined {
  // A place in the schema's file is a default, which does not count as setting the key.
  const isSetting = (place: Place): boolean =>
    isInLocalFile(place) &&
    declarations.every(({ source }) => source.location !== place.source.location);
  return nodes.flatMap(listLayers).find(isSetting) ?? declarations.find(isInLocalFile);
}

const ALIAS_LINE = /^(?:export )?type ([^\s<]+)/;
/** The printer gives each key of a type its own line, indented by its depth. */
const KEY_LINE = /^( +)readonly ("(?:[^"\\]|\\.)*"|[\w$]+|\[key: string\])\??:/;

/**
 * A segment ties a generated column to a source position. TypeScript maps a position by the next
 * segment, and stays where it is if that names no real file, as this one does not.
 */
const NOWHERE = { source: 'unmapped', sourceLine: 0, sourceColumn: 0 };

type ChildFinder = ReturnType<typeof createChildFinder>;

/**
 * The origin of each type alias. One with a `key` is that top-level key's; any other is shared by
 * several keys, and leads only to the schema. `loadedName` is its name within `LoadedConfig`.
 */
function findAliasOrigins(model: TargetModel): Map<string, KeyOrigin> {
  const trees = model.variants.map(({ tree }) => tree);
  const root = { nodes: trees, types: [model.type], declarations: [] };
  const sections = createChildFinder(root);
  const origins = new Map<string, KeyOrigin>();
  for (const { name, loadedName, type, key } of listAliases(model).values()) {
    const shared = { nodes: [], types: [type], declarations: [] };
    const origin = key === undefined ? shared : sections(key);
    origins.set(name, origin).set(loadedName, origin);
  }
  return origins.set('Config', root).set('LoadedConfig', root);
}

/** The segments that map the columns from `start` to `end` to a place, and nothing before them. */
function mapKey(start: number, end: number, place: Place, out: string): Segment[] {
  const source = toRelativePath(out, place.source.location ?? '');
  const locate = (column: number, offset: number): Segment => {
    const position = findPosition({ ...place, start: offset }) ?? { line: 1, column: 1 };
    return { column, source, sourceLine: position.line - 1, sourceColumn: position.column - 1 };
  };
  return [{ ...NOWHERE, column: start - 1 }, locate(start, place.start), locate(end, place.end)];
}

function mapDeclarations(model: TargetModel, { path, text }: OutputFile): OutputFile {
  const aliases = findAliasOrigins(model);
  /** The alias and the keys that hold the current line, the innermost last. */
  let holders: { indent: number; children: ChildFinder }[] = [];
  const mapLine = (line: string): Segment[] => {
    const [, alias] = ALIAS_LINE.exec(line) ?? [];
    if (alias !== undefined) {
      const origin = aliases.get(alias);
      holders = origin ? [{ indent: 0, children: createChildFinder(origin) }] : [];
    }
    const [, spaces = '', spelling] = KEY_LINE.exec(line) ?? [];
    if (spelling === undefined) {
      return [];
    }
    holders = holders.filter(({ indent }) => indent < spaces.length);
    const key = spelling.startsWith('"') ? (JSON.parse(spelling) as string) : spelling;
    const origin = holders.at(-1)?.children(spelling.startsWith('[') ? undefined : key);
    if (!origin) {
      return [];
    }
    holders.push({ indent: spaces.length, children: createChildFinder(origin) });
    const place = spelling.startsWith('[') ? undefined : findDefinition(origin);
    const start = `${spaces}readonly `.length;
    return place ? mapKey(start, start + spelling.length, place, model.target.out) : [];
  };
  const lines = text.trimEnd().split('\n').map(mapLine);
  const ending = [{ ...NOWHERE, column: 0 }];
  return { path: `${path}.map`, text: printSourceMap(basename(path), [...lines, ending]) };
}

/**
 * A `.gitignore` that keeps the maps out of git. There is none if the output folder holds the
 * project itself, or a `.gitignore` of the user's.
 */
function emitGitignore({ host, target: { out } }: TargetModel): OutputFile[] {
  const path = join(out, '.gitignore');
  // Unobserved, so that our own output is not recorded as an input of the build.
  const found = runUnobserved(() => peekFileText(path));
  const isUsers = isInside(out, host.root) || (found !== '' && !found.includes(GENERATED_MARK));
  return isUsers ? [] : [{ path, text: renderTemplate(template, { mark: GENERATED_MARK }) }];
}

export function emitDeclarationMaps(model: TargetModel, item: Node): OutputFile[] {
  const declarations = emitTypeDeclarations(model);
  if (declarations.length === 0) {
    const hint = 'add `dts`, `js` or `cjs` to `emit`';
    fail('bad-option', '`map` maps declarations, but the target emits none', item, hint);
  }
  return [...declarations.map((file) => mapDeclarations(model, file)), ...emitGitignore(model)];
}
