// Finds the YAML comment above a key, which becomes the key's description in the generated types.
// Commented-out keys and tool directives are left out.

import { soundsSecret } from '../../base/secrets/secret-looks.js';
import { findLineStart, type Source } from '../../base/diagnostics/source.js';
import { Flag, type Node } from '../../base/tree/node.js';

const ENTRY = /^\s*(?:- +)?["']?([\w./@$-]+)["']?\s*(?::(?:\s+|$)|=)(.*)$/;
const DIRECTIVE = /^\s*(?:prettier-ignore|yamllint |@schema\b)|^\W*$/;

/**
 * Whether a comment line is a commented-out key, which may hold an old secret. "Note: a few words"
 * is prose, not a key.
 */
function isEntry(line: string): boolean {
  const [, key, rest = ''] = ENTRY.exec(line) ?? [];
  if (key === undefined) {
    return false;
  }
  return soundsSecret(key) || !/^[A-Z][a-z]+$/.test(key) || !/^[^"'[{]\S* +\S/.test(rest);
}

/**
 * Joins a comment's lines, without each commented-out key and the lines indented under it. `# The
 * port.` followed by `# port: 80` gives "The port."
 */
function extractProse(lines: readonly string[]): string | undefined {
  const prose: string[] = [];
  let entryIndent = Infinity;
  for (const line of lines) {
    const indent = line.search(/\S|$/);
    if (indent > entryIndent || (indent === entryIndent && line.startsWith('- ', indent))) {
      continue;
    }
    if (isEntry(line)) {
      entryIndent = indent;
    } else if (line.trim() !== '') {
      entryIndent = Infinity;
    }
    if (entryIndent === Infinity && !DIRECTIVE.test(line)) {
      prose.push(line.replace(/^ ?(-- )?/, '').trimEnd());
    }
  }
  return prose.join('\n').trim() || undefined;
}

/** Reads the `#` lines directly above a key that starts its line, at the key's own indentation. */
function commentAbove({ source, keyStart }: Node): string | undefined {
  const { text } = source;
  if (keyStart <= 0 || source.secret) {
    return undefined;
  }
  let start = keyStart;
  while (text[start - 1] === ' ') {
    start--;
  }
  if (text[start - 1] !== '\n' && text[start - 1] !== '\r') {
    return undefined;
  }
  const opening = `${text.slice(start, keyStart)}#`;
  const lines: string[] = [];
  while (start > 0) {
    const end = start - (text.startsWith('\r\n', start - 2) && start > 1 ? 2 : 1);
    start = findLineStart(text, end);
    if (!text.startsWith(opening, start)) {
      break;
    }
    lines.push(text.slice(start + opening.length, end).replace(/^#+/, ''));
  }
  return lines.length > 0 ? extractProse(lines.reverse()) : undefined;
}

function mayHaveComment(node: Node | undefined): boolean {
  while (node && !node.source.hasComments) {
    node = node.overridden;
  }
  return node !== undefined;
}

/**
 * Finds the YAML comment directly above a key. `nodes` are the key's values, and each links through
 * `overridden` to those of the earlier files (layers) that it replaced. The earliest comment wins.
 * A secret has none, and comments in the `schema` file are skipped.
 */
export function findKeyComment(nodes: readonly Node[], schema?: Source): string | undefined {
  if (!nodes.some(mayHaveComment)) {
    return undefined;
  }
  if (nodes.some((node) => node.kind !== 'mapping' && node.flags & Flag.Secret)) {
    return undefined;
  }
  for (const node of nodes) {
    let first: string | undefined;
    for (let layer: Node | undefined = node; layer; layer = layer.overridden) {
      if (layer.source.hasComments && layer.source !== schema) {
        first = commentAbove(layer) ?? first;
      }
    }
    if (first !== undefined) {
      return first;
    }
  }
  return undefined;
}
