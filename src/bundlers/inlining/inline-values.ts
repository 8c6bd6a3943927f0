// In a Vite or Rollup build, `config.features.chat` becomes `false`, so that the bundler drops the
// branch. The import stays, and serves every use that is not inlined.
import type { ImportDeclaration, Program } from 'estree';
import type { Generated } from '../generated.js';
import { type Constant, readExports } from './constants.js';
import { findEdits } from './find-edits.js';
import { locateNode, SyntaxTree } from './syntax-tree.js';

/** What a `transform` hook has as its `this`. */
interface TransformContext {
  parse(code: string): unknown;
  resolve(source: string, importer: string): Promise<{ id: string; external: unknown } | null>;
}

export interface Inlined {
  readonly code: string;
  readonly map: string;
  /** Rollup stores this with a cached module. See `holdsInlinedValues`. */
  readonly meta: { readonly prebake: 'inlined' };
}

/** Matches a named or a namespace import, and captures its bindings and its source. */
const NAMED_IMPORT = /\bimport[\w$\s,]*(\{[^}]*\}|\*\s*as\s+[^\s'"]+)\s*from\s*['"]([^'"\n]+)/g;

/**
 * The import sources that may be generated modules, judged by the names imported. Only those are
 * resolved.
 */
function findLikelySources(code: string, { outputs }: Generated): Set<string> {
  const isExported = (name: string): boolean =>
    ['*', 'config', 'params'].includes(name) ||
    outputs.some(({ views }) => views.server.model.active.tree.entries.has(name));
  const likely = [...code.matchAll(NAMED_IMPORT)].filter(([, names = '']) =>
    names.split(/[\s{},]+|(?<=\*)/).some(isExported),
  );
  return new Set(likely.map(([, , source = '']) => source));
}

function parseModule(context: TransformContext, code: string): Program | undefined {
  try {
    return context.parse(code) as Program;
  } catch {
    // Either it is JSX that the build preserves, or a syntax error that the bundler will report.
    return undefined;
  }
}

/**
 * Whether a module from Rollup's cache must be transformed again, as the values may have changed.
 */
export function holdsInlinedValues({ meta }: { meta: { prebake?: unknown } }): boolean {
  return meta.prebake === 'inlined';
}

/**
 * Replaces each read of a generated scalar with its value. Returns `undefined` for a module that
 * imports no generated constants.
 */
export async function inlineValues(
  context: TransformContext,
  { code, id }: { code: string; id: string },
  generated: Generated,
): Promise<Inlined | undefined> {
  if (/[\\/]node_modules[\\/]/.test(id) || generated.find(id)) {
    return undefined;
  }
  const modules = new Map<unknown, Constant>();
  for (const source of findLikelySources(code, generated)) {
    const resolved = await context.resolve(source, id).catch(() => null);
    const isBundled = resolved && !resolved.external && !resolved.id.includes('?');
    const file = isBundled ? generated.find(resolved.id) : undefined;
    const exports = file && readExports(file);
    if (exports) {
      modules.set(source, exports);
    }
  }
  const program = modules.size > 0 ? parseModule(context, code) : undefined;
  if (!program) {
    return undefined;
  }
  const [{ analyze }, { default: MagicString }] = await Promise.all([
    import('eslint-scope'),
    import('magic-string'),
  ]);
  const imports = program.body
    .filter((node): node is ImportDeclaration => node.type === 'ImportDeclaration')
    .map((node) => [node, modules.get(node.source.value)] as const);
  const edited = new MagicString(code);
  for (const edit of findEdits(new Map(imports), new SyntaxTree(program, analyze))) {
    edited.overwrite(...locateNode(edit.node), edit.code);
  }
  const map = edited.generateMap({ hires: 'boundary' }).toString();
  return { code: edited.toString(), map, meta: { prebake: 'inlined' } };
}
