import { type Report, warning } from '../../base/diagnostics/problem.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { visit } from '../../base/tree/visit.js';

/** Warns of each number that differs from what was typed. It comes last, since a schema or an override may settle it. */
export function warnOfChangedNumbers(tree: Node, report: Report): void {
  const warn = (node: Node, path: KeyPath): undefined => {
    if (node.kind !== 'scalar') {
      return;
    }
    const change =
      node.flags & Flag.Secret
        ? 'as another number than was typed'
        : `as ${node.value}, though ${node.raw} was typed`;
    const message = `${describePath(path)} is read ${change}`;
    const hint = 'put quotes around it if it is a string, or give its key a type in the schema';
    report(warning('changed-number', message, node, hint));
  };
  visit(tree, warn, { flags: Flag.ChangedNumber });
}
