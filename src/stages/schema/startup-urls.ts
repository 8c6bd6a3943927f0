import { error, type Problem } from '../../base/diagnostics/problem.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { childType, optionsOf, type Type } from '../../base/types/type.js';
import { hasFormat } from '../../runtime/text-formats.js';

/**
 * `load` checks the format `uri` as `url`, which also refuses what an unencoded password has broken.
 * A schema's own validator may let that pass, so a live run asks the same of the values from variables.
 */
export function findBrokenUrls(root: Node, type: Type): Problem[] {
  const check = (node: Node, path: readonly string[]): Problem[] => {
    if (node.kind !== 'scalar' || typeof node.value !== 'string' || !node.value.includes('://')) {
      return [];
    }
    const own = path.reduce<Type | undefined>(childType, type);
    const texts = (own ? optionsOf(own) : []).filter(({ kind }) => kind === 'string' || kind === 'any');
    const isUrl = texts.length > 0 && texts.every((each) => (each.atStartup ?? each).format === 'url');
    return isUrl && !hasFormat(node.value, 'url')
      ? [error('bad-value', `${describePath(path)} must be a valid url`, node)]
      : [];
  };
  return collectFromNodes(root, check, { flags: Flag.Startup });
}
