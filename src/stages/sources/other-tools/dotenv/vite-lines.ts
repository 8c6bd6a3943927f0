// Makes a `.env` file's lines match what the installed Vite sees. Up to version 7 Vite parses with
// the dotenv package, as we do, and from 8 with Node's `parseEnv`. The two differ on odd lines, and
// so do versions of Node, so we call `parseEnv` itself.
import { parseEnv } from 'node:util';
import { asAdvice, warning } from '../../../../base/diagnostics/problem.js';
import type { Source } from '../../../../base/diagnostics/source.js';
import type { Host } from '../../../../base/host/host.js';
import { isUrl } from '../../../../base/host/locations.js';
import { getKeyPlace, mapping, scalar } from '../../../../base/tree/build.js';
import { Flag, type Node } from '../../../../base/tree/node.js';
import { listChildren } from '../../../../base/tree/walk.js';
import type { SourceContext } from '../../source.js';

const FIRST_WITH_PARSE_ENV = 8;
/** `parseEnv` also makes names of comments and stray text, which no program reads. */
const NAME = /^[\p{L}\p{M}\p{N}_.-]+$/u;

/** The major version of the project's Vite, which under pnpm may lie only beside Astro. */
function findViteMajor(host: Host): number {
  const astro = host.locate('package:astro/', host.root);
  for (const folder of host.kindOf(astro) ? [astro, host.root] : [host.root]) {
    const manifest = host.source(host.locate('package:vite/package.json', folder));
    const [, major] = /"version"\s*:\s*"(\d+)/.exec(manifest?.text ?? '') ?? [];
    if (major !== undefined) {
      return Number(major);
    }
  }
  return 0;
}

/** Puts back the byte-order mark: Vite keeps it, so it becomes part of the first name. */
function restoreMark({ text, location }: Source, host: Host): string {
  const bytes = location === undefined || isUrl(location) ? undefined : host.bytes(location);
  const hasMark = bytes?.[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  return hasMark ? `\uFEFF${text}` : text;
}

/** A line that only `parseEnv` sees, such as one inside what dotenv takes for a quoted value. */
function placeLine(name: string, value: string, source: Source): Node {
  const pattern = new RegExp(`(?<![\\w.-])${name.replaceAll('.', '\\.')}\\s*=.*`);
  const { index: keyStart = 0, 0: line = '' } = pattern.exec(source.text) ?? {};
  const start = keyStart + line.indexOf('=') + 1;
  const keyEnd = keyStart + name.length;
  const at = { source, start, end: keyStart + line.length, keyStart, keyEnd };
  // `Untyped`: the string is later converted to its key's type.
  return scalar(value, at, Flag.Untyped);
}

/**
 * Takes a file's lines as dotenv parsed them, and returns them as the installed Vite parses them.
 */
export function rereadAsVite(lines: Node, { host, report }: SourceContext): Node {
  const { source } = lines;
  const parsed = Object.entries(parseEnv(restoreMark(source, host)) as Record<string, string>);
  const values = new Map(parsed.filter(([name]) => NAME.test(name)));
  const own = [...listChildren(lines)];
  const isAlike = ([name, node]: readonly [string, Node]): boolean =>
    node.kind === 'scalar' && node.value === values.get(name);
  const agrees = own.length === values.size && own.every(isAlike);
  if (agrees || findViteMajor(host) < FIRST_WITH_PARSE_ENV) {
    return lines;
  }
  const entries = new Map<string, Node>();
  for (const [name, node] of own) {
    const value = values.get(name);
    if (value === undefined) {
      const message = `Vite does not see \`${name}\`, so it is left out here too`;
      const hint =
        'write it as `NAME=value`, and remove any byte-order mark, stray text or indentation before it';
      // Advice is a warning that does not fail the build.
      report(asAdvice(warning('syntax', message, getKeyPlace(node), hint)));
    } else {
      entries.set(name, isAlike([name, node]) ? node : scalar(value, node, Flag.Untyped));
    }
  }
  for (const [name, value] of values) {
    entries.set(name, entries.get(name) ?? placeLine(name, value, source));
  }
  return mapping(entries, lines);
}
