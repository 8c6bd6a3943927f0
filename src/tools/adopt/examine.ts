// Looks inside another tool's data files for `init`, without reporting their mistakes.
import { join } from 'node:path';
import { tryStep, ignore } from '../../base/diagnostics/problem.js';
import { showPlace } from '../../base/diagnostics/source.js';
import { parseSource } from '../../stages/formats/parse.js';
import { builtInFormats, findFormat } from '../../stages/formats/table.js';
import type { ParseOptions } from '../../stages/sources/source.js';
import type { Host } from '../../base/host/host.js';
import { getKeyPlace, literal } from '../../base/tree/build.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { givesText } from '../../base/tree/startup-value.js';
import { collectFromNodes } from '../../base/tree/visit.js';
import { findSuspects } from '../../base/secrets/suspects.js';

/**
 * A data file's documents, with `undefined` for an empty one, so that indexes match the file. An
 * unreadable file gives none: the trial run of the new project reports why.
 */
export function readDocumentSlots(
  host: Host,
  path: string,
  { format: name = path, yaml = '1.2', dialect }: ParseOptions = {},
): readonly (Node | undefined)[] {
  const format = findFormat(name, builtInFormats);
  const context = { yaml, dialect, limits: host.limits, report: ignore };
  // `tryStep(ignore, …)` gives `undefined` in place of an error.
  const documents = tryStep(ignore, () => {
    const source = format && host.source(join(host.root, path));
    return source && parseSource(source, format, context);
  });
  return documents ?? [];
}

export function readDataDocuments(...file: Parameters<typeof readDocumentSlots>): Node[] {
  return readDocumentSlots(...file).filter((node) => node !== undefined);
}

/**
 * Each scalar with its path. A reference counts as its text, and a key that is read from a variable
 * at start-up as its default, which `behind` gives.
 */
export function listScalarEntries(tree: Node): (readonly [KeyPath, Scalar])[] {
  const pick = (node: Node, path: KeyPath): (readonly [KeyPath, Scalar])[] => {
    const value = node.kind === 'deferred' ? literal(node.text, node) : node;
    return value.kind === 'scalar' ? [[path, value]] : [];
  };
  // A string that is built from several parts (`givesText`) has no default, which is `baked`.
  const behind = (node: Node): Node | undefined =>
    node.kind === 'startup' && !givesText(node.formula) ? node.formula.baked : undefined;
  return collectFromNodes(tree, pick, { behind });
}

export function listStringValues(node: Node): string[] {
  return [...listScalarEntries(node)].flatMap(([, { value }]) =>
    typeof value === 'string' ? value : [],
  );
}

/**
 * Whether any string matches. Only for patterns of reference syntax: other trees are not searched.
 */
export function hasText(node: Node, pattern: RegExp): boolean {
  // The parser flags each string that may hold a reference such as `{a}`, and all that contains it.
  if (!(node.flags & Flag.Template)) {
    return false;
  }
  return listStringValues(node).some((text) => pattern.test(text));
}

/** Where a file seems to hold secrets, as `lint` would say: places and keys, never the values. */
export function locateLikelySecrets(document: Node): string[] {
  return (
    findSuspects(document)
      // A suspect without `what` is only a possible secret, not a likely one.
      .filter(({ what }) => what !== undefined)
      .map(({ node, path }) => `${showPlace(getKeyPlace(node))}  ${showPath(path)}`)
  );
}
