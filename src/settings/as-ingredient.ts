import { fail } from '../diagnostics/problem.js';
import type { Extensions } from '../pipeline/extensions.js';
import type { SourceKind } from '../sources/source.js';
import { deferred } from '../tree/build.js';
import { Flag, type Node } from '../tree/node.js';
import type { Scope } from '../tree/scope.js';
import { mapChildren } from '../tree/walk.js';

/** The tree of a `Settings`, if it has one, and the scope that its references belong to. */
export type Offer = () => { readonly node: Node | undefined; readonly scope: Scope };

/** Every `Settings`, with what it offers as an ingredient. */
export const offers = new WeakMap<object, Offer>();

const KIND = 'settings';

/** The same tree, whose references are followed in their own scope wherever it is mixed. */
function sealed(node: Node, scope: Scope): Node {
  if (!(node.flags & Flag.Open)) return node;
  if (node.kind !== 'deferred') return mapChildren(node, (child) => sealed(child, scope));
  const { text, role, flags } = node;
  const evaluate = (): Node => (role === 'lazy' ? sealed(scope.open(node), scope) : scope.resolve(node));
  return deferred(text, evaluate, node, role === 'value' ? 'extendable' : role, flags & Flag.Secret);
}

/** An ingredient in its long form, to which options can be added. */
export function asMapping(spec: unknown): Readonly<Record<string, unknown>> {
  if (typeof spec !== 'object' || spec === null || spec instanceof URL) return { file: spec };
  return offers.has(spec) ? { [KIND]: spec } : { ...spec };
}

/** Ingredients are data, so each `Settings` among them becomes a number, which a source of its own looks up. */
export function withSettingsSource(
  given: readonly unknown[],
  extensions: Extensions,
): { specs: unknown[]; extensions: Extensions } {
  const used: Offer[] = [];
  const specs = given.map((spec) => {
    const fields = asMapping(spec);
    if (!Object.hasOwn(fields, KIND) || extensions.sources.has(KIND)) return spec;
    const offer = offers.get(fields[KIND] as object) ?? fail('bad-recipe', `\`${KIND}\` must be a \`Settings\``);
    return { ...fields, [KIND]: used.push(offer) - 1, references: false, splitKeys: false };
  });
  const source: SourceKind = {
    read({ fields }) {
      const offered = used[fields.int(KIND) ?? -1]?.();
      return offered?.node ? [{ tree: sealed(offered.node, offered.scope) }] : [];
    },
  };
  const sources = used.length > 0 ? new Map(extensions.sources).set(KIND, source) : extensions.sources;
  return { specs, extensions: { ...extensions, sources } };
}
