import type { Host } from '../../base/host/host.js';
import { childOf, keysOf, mapChildren } from '../../base/tree/walk.js';
import { isPublicName } from '../../stages/sources/other-tools/dotenv/names.js';
import type { ReadyLayer } from './prepare-layer.js';

/**
 * A bundler takes a public variable in every mode, also if only another mode's file names it. Gives
 * the lines of `all` variants for such variables, where the variant's `own` layers have none. The
 * variable is set, so it wins over the line's value.
 */
export function borrowPublicLines(
  own: readonly ReadyLayer[],
  all: readonly ReadyLayer[],
  host: Host,
): ReadyLayer[] {
  const isOwn = (name: string): boolean =>
    own.some(({ tree }) => typeof tree !== 'function' && childOf(tree, name));
  return all.flatMap((layer) => {
    const { tree, ingredient, overlays } = layer;
    if (!overlays || typeof tree === 'function') {
      return [];
    }
    const lines = mapChildren(tree, (line, name) => {
      const isSet = isPublicName(name, ingredient) && host.variable(name) !== undefined;
      return isSet && !isOwn(name) ? line : undefined;
    });
    return keysOf(lines).length > 0 ? { ...layer, tree: lines, declarations: undefined } : [];
  });
}
