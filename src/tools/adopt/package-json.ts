// Reads package.json for `init`, and sets scripts in its text without changing its formatting.
import { join } from 'node:path';
import type { Node as JsonNode } from 'jsonc-parser';
import { fail } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import { isNonArrayObject } from '../../base/host/foreign-values.js';
import type { Host } from '../../base/host/host.js';
import { loadPackage } from '../../base/host/modules/load-package.js';

/** What `init` needs of package.json. */
export interface PackageJson {
  /** As it is on disk, or the text of a new one. */
  readonly text: string;
  readonly scripts: Readonly<Record<string, string>>;
  readonly type: string | undefined;
  readonly packageManager: string | undefined;
  readonly workspaces: unknown;
}

function parseManifest(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    // Reported below.
  }
  if (isNonArrayObject(value) && isNonArrayObject(value.scripts ?? {})) {
    return value;
  }
  return fail(
    'syntax',
    'package.json is not a valid package file',
    toNamedPlace('package.json'),
    'mend it, and run `prebake init` again',
  );
}

/**
 * A JSON text's line end, unit of indentation, and space after a colon. All are empty if minified.
 */
function detectFormatting(text: string): { lineEnd: string; unit: string; space: string } {
  const [, lineEnd = '', unit = ''] = /(\r?\n)([ \t]*)"/.exec(text) ?? [];
  return { lineEnd, unit, space: lineEnd || text.includes('": ') ? ' ' : '' };
}

/**
 * Adds a last entry to an object. `outer` is the line break and the indentation before its closing
 * brace.
 */
function appendEntry(text: string, object: JsonNode, entry: string, outer: string): string {
  const { offset, length, children = [] } = object;
  const { unit, space } = detectFormatting(text);
  const [first, last] = [children[0], children.at(-1)];
  if (!first || !last) {
    return `${text.slice(0, offset)}{${outer}${unit}${entry}${outer}}${text.slice(offset + length)}`;
  }
  const end = last.offset + last.length;
  const gap = text.slice(offset + 1, first.offset) || space;
  return `${text.slice(0, end)},${gap}${entry}${text.slice(end)}`;
}

/** Sets a script, and leaves every other character as it is. */
function setScript(text: string, [name, command]: [string, string]): string {
  const { parseTree, findNodeAtLocation } =
    loadPackage<typeof import('jsonc-parser')>('jsonc-parser');
  // The parser takes a byte-order mark for a mistake. The text is known to hold an object.
  const root = parseTree(text.replace(/^\uFEFF/, ' ')) as JsonNode;
  const value = JSON.stringify(command);
  const old = findNodeAtLocation(root, ['scripts', name]);
  if (old) {
    return text.slice(0, old.offset) + value + text.slice(old.offset + old.length);
  }
  const { lineEnd, unit, space } = detectFormatting(text);
  const script = `"${name}":${space}${value}`;
  const scripts = findNodeAtLocation(root, ['scripts']);
  if (scripts) {
    return appendEntry(text, scripts, script, lineEnd + unit);
  }
  const entry = `"scripts":${space}{${lineEnd}${unit}${unit}${script}${lineEnd}${unit}}`;
  return appendEntry(text, root, entry, lineEnd);
}

export function setScripts(text: string, scripts: Readonly<Record<string, string>>): string {
  return Object.entries(scripts).reduce(setScript, text);
}

const textOrNothing = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;

/** Reads package.json, or starts one. */
export function readPackageJson(host: Host): PackageJson {
  const bytes = host.bytes(join(host.root, 'package.json'));
  const text = bytes ? Buffer.from(bytes).toString() : '{\n  "private": true\n}\n';
  const { scripts, type, packageManager, workspaces } = parseManifest(text);
  const entries = Object.entries(isNonArrayObject(scripts) ? scripts : {});
  return {
    text,
    scripts: Object.fromEntries(entries.map(([name, script]) => [name, String(script)])),
    type: textOrNothing(type),
    packageManager: textOrNothing(packageManager),
    workspaces,
  };
}
