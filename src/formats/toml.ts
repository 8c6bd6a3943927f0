import type { AST } from 'toml-eslint-parser';
import { fail, Failure } from '../diagnostics/problem.js';
import type { Place, Source } from '../diagnostics/source.js';
import { loadPackage } from '../host/load-package.js';
import { keyPlace } from '../tree/build.js';
import type { Limits } from '../tree/limits.js';
import type { Node } from '../tree/node.js';
import { childrenOf } from '../tree/walk.js';
import type { Format } from './format.js';
import { charAt, duplicateKey, lineAround } from './slips.js';
import { survey } from './survey.js';
import { tomlTree } from './toml-tree.js';

const TOKENS =
  /"""[^"\\]*(?:(?:\\[^]|"(?!""))[^"\\]*)*"{0,5}|'''[^]*?(?:'{3,5}|$)|"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|'[^'\r\n]*'?|#[^\r\n]*|(=)|([[\]{},])/g;
const KEY = /^(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')/;

type ParseError = SyntaxError & { readonly index: number };

function parse(text: string): AST.TOMLProgram | ParseError {
  const { parseTOML, ParseError } = loadPackage<typeof import('toml-eslint-parser')>('toml-eslint-parser');
  try {
    return parseTOML(text.replace(/\r(?!\n)/g, '\n'), { tomlVersion: '1.1' });
  } catch (thrown) {
    if (thrown instanceof ParseError) return thrown;
    throw thrown;
  }
}

// Put in front of a repeated key, it makes a key that no file has.
const MARK = 'prebake-repeated-key-';

function siblingOfMarked(node: Node): Place | undefined {
  for (const [key, child] of childrenOf(node)) {
    const first = node.kind === 'mapping' && key.startsWith(MARK) && node.entries.get(key.slice(MARK.length));
    const found = first ? keyPlace(first) : siblingOfMarked(child);
    if (found) return found;
  }
  return undefined;
}

/** The parser tells only where a key is repeated. With that one renamed, the tree shows where it was first set. */
function refuseDuplicate(source: Source, start: number, limits: Limits): never {
  const { text } = source;
  const line = lineAround(source, start);
  const key = KEY.exec(text.slice(start, line.end))?.[0] ?? '';
  const name = key.replace(/^["'](.*).$/, '$1');
  const cut = name === key ? start : start + 1;
  const renamed = (end?: number): ReturnType<typeof parse> => parse(text.slice(0, cut) + MARK + text.slice(cut, end));
  let program = renamed(line.end);
  if (program instanceof Error) program = renamed();
  const first = program instanceof Error ? undefined : siblingOfMarked(tomlTree(source, program, limits));
  throw new Failure([duplicateKey(name, { source, start, end: start + key.length }, first)]);
}

export const toml: Format = {
  name: 'toml',
  parse(source, { limits }) {
    survey(source, TOKENS, limits);
    const program = parse(source.text);
    if (program instanceof Error) {
      if (program.message.includes('multiple times')) refuseDuplicate(source, program.index, limits);
      const reason = program.message.replace(/(?<=code point) \S+/, '').replace(/^./, (first) => first.toLowerCase());
      const hint = reason.includes('escape')
        ? 'write a backslash as \\\\, or use single quotes'
        : 'write `key = value`, with quotes around text';
      fail('syntax', `this is not valid TOML: ${reason}`, charAt(source, program.index), hint);
    }
    return [program.body[0].body.length > 0 ? tomlTree(source, program, limits) : undefined];
  },
};
