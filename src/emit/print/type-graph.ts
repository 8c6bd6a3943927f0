import { remember } from '../../tree/memo.js';
import type { Type } from '../../tree/type.js';

export interface TypeGraph {
  /** The types that need a name of their own: they hold themselves, or were declared once and are used many times. */
  readonly shared: ReadonlySet<Type>;
  /** The types that have a late key at some depth, and so differ between `config` and what `load` returns. */
  readonly late: ReadonlySet<Type>;
}

function partsOf(type: Type): Type[] {
  const properties = Array.from(type.properties?.values() ?? [], (property) => property.type);
  const parts = [...properties, ...(type.options ?? []), ...(type.tuple ?? []), type.items, type.values];
  return parts.filter(
    (part): part is Type => part?.kind === 'object' || part?.kind === 'array' || part?.kind === 'union',
  );
}

export function typeGraph(root: Type): TypeGraph {
  const shared = new Set<Type>();
  const late = new Set<Type>();
  const holders = new Map<Type, Type[]>([[root, []]]);
  const open = new Set<Type>();
  const visit = (type: Type): void => {
    open.add(type);
    type.properties?.forEach((property) => property.late && late.add(type));
    for (const part of partsOf(type)) {
      const isNew = !holders.has(part);
      remember(holders, part, () => []).push(type);
      if (isNew) visit(part);
      else if (open.has(part) || part.name !== undefined) shared.add(part);
    }
    open.delete(type);
  };
  visit(root);
  // A set's iteration reaches what is added on the way.
  for (const type of late) holders.get(type)?.forEach((holder) => late.add(holder));
  return { shared, late };
}
