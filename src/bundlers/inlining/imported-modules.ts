// Works out which constants an import leads to: those of a generated module, or those that a user's
// module passes on, as in `export { config } from './generated/config/index.js'`.
//
// A generated module is one that prebake printed from the configuration, so its values are known.
// The result is a `Mapping`, our tree's object node, from each export's name to its value.
import type { ExportAllDeclaration, Identifier, Literal, Program } from 'estree';
import { peekFileText } from '../../base/host/files/files.js';
import { mapping } from '../../base/tree/build.js';
import type { Mapping, Node } from '../../base/tree/node.js';
import type { Generated } from '../generated.js';
import { readExports } from './constants.js';

/** What a `transform` hook has as its `this`. */
export interface TransformContext {
  parse(code: string): unknown;
  resolve(source: string, importer: string): Promise<{ id: string; external: unknown } | null>;
  load(module: { id: string }): Promise<{ code: string | null }>;
}

interface ImportSearch {
  readonly context: TransformContext;
  readonly generated: Generated;
  /** The ids from the module that is being transformed to the one that has the import. */
  readonly chain: readonly [string, ...string[]];
}

const REEXPORT = /\bexport\s*(\*|\{[^}]*\})\s*from\b/;

export function isInstalled(id: string): boolean {
  return /[\\/]node_modules[\\/]/.test(id);
}

export function parseModule(context: TransformContext, code: string): Program | undefined {
  try {
    return context.parse(code) as Program;
  } catch {
    // Either it is JSX that the build preserves, or a syntax error that the bundler will report.
    return undefined;
  }
}

function hasReexports(id: string): boolean {
  return !isInstalled(id) && !id.includes('\0') && REEXPORT.test(peekFileText(id));
}

function readName(node: Identifier | Literal): string {
  return node.type === 'Identifier' ? node.name : String(node.value);
}

/** The `export *` of a module that has only one. With more, a name may be ambiguous. */
function findSoleStar({ body }: Program): ExportAllDeclaration | undefined {
  const stars = body.filter((node) => node.type === 'ExportAllDeclaration');
  return stars.length === 1 && !stars[0]?.exported ? stars[0] : undefined;
}

async function readReexports(
  module: { id: string },
  search: ImportSearch,
): Promise<Mapping | undefined> {
  const { context, chain } = search;
  const code = (await context.load(module)).code ?? '';
  const program = parseModule(context, code);
  const follow = ({ value }: Literal): Promise<Mapping | undefined> =>
    readImportedModule(String(value), { ...search, chain: [...chain, module.id] });
  const star = program && findSoleStar(program);
  const all = star && (await follow(star.source));
  // A module's own export hides that of `export *`, so leave out every name that its text has.
  const words = new Set(code.replaceAll(star?.source.raw ?? '', '').match(/[\p{IDC}$]+/gu));
  const exports = new Map<string, Node>(
    [...(all?.entries ?? [])].filter(([name]) => !words.has(name)),
  );
  for (const node of program?.body.filter((each) => each.type === 'ExportNamedDeclaration') ?? []) {
    const from = node.source ? await follow(node.source) : undefined;
    for (const { local, exported } of node.specifiers) {
      const value = from?.entries.get(readName(local));
      if (value) {
        exports.set(readName(exported), value);
      }
    }
  }
  const [first] = exports.values();
  // Every node needs a place in some file. Any will do here, so it takes that of `first`.
  return first && mapping(exports, first);
}

/** The exports of an imported module that are known at build time. */
export async function readImportedModule(
  source: string,
  search: ImportSearch,
): Promise<Mapping | undefined> {
  const { context, generated, chain } = search;
  const resolved = await context.resolve(source, chain.at(-1) ?? '').catch(() => null);
  if (!resolved || resolved.external || resolved.id.includes('?')) {
    return undefined;
  }
  const file = generated.find(resolved.id);
  if (file) {
    return readExports(file);
  }
  // `load` waits for the other module's `transform`. So a module that re-exports never waits
  // itself, or two that import each other would hang the build.
  const mayWait = !chain.includes(resolved.id) && !hasReexports(chain[0]);
  return mayWait && hasReexports(resolved.id) ? readReexports(resolved, search) : undefined;
}
