// In a Vite or Rollup build, `config.features.chat` becomes `false`, so that the bundler drops the
// branch. The import stays, and serves every use that is not inlined.
import type { ImportDeclaration } from 'estree';
import type { Generated } from '../generated.js';
import type { KnownValue } from './constants.js';
import { findEdits } from './find-edits.js';
import {
  isInstalled,
  parseModule,
  readImportedModule,
  type TransformContext,
} from './imported-modules.js';
import { locateNode, SyntaxTree } from './syntax-tree.js';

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
  // A generated module exports `config`, `params`, and each top-level key of the configuration.
  // `outputs` has an item for each configuration, and `active.tree` is its values for this build.
  const isExported = (name: string): boolean =>
    ['*', 'config', 'params'].includes(name) ||
    outputs.some(({ views }) => views.server.model.active.tree.entries.has(name));
  const likely = [...code.matchAll(NAMED_IMPORT)].filter(([, names = '']) =>
    names.split(/[\s{},]+|(?<=\*)/).some(isExported),
  );
  return new Set(likely.map(([, , source = '']) => source));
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
  // Skip the files in node_modules, and the generated modules themselves.
  if (isInstalled(id) || generated.find(id)) {
    return undefined;
  }
  const modules = new Map<unknown, KnownValue>();
  for (const source of findLikelySources(code, generated)) {
    // The module's exports that are known at build time. `chain` is the importers that led to it.
    const node = await readImportedModule(source, { context, generated, chain: [id] });
    if (node) {
      modules.set(source, { kind: 'module', node });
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
