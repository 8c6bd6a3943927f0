import { delimiter, join } from 'node:path';
import { fail } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import { formatNameList } from '../../../base/diagnostics/wording.js';
import type { Host } from '../../../base/host/host.js';
import { readSettingText } from '../../../base/options/fields.js';
import { deferredNode, literal } from '../../../base/tree/build.js';
import { Flag, isNull, type Node, type Scalar } from '../../../base/tree/node.js';
import { mapChildren } from '../../../base/tree/walk.js';
import { MAY_BE_ABSENT } from '../file.js';
import {
  requireFolder,
  findFolderAbove,
  resolveLocalPath,
  readRoots,
  findStartFolder,
} from '../folders.js';
import type { SourceKind } from '../source.js';
import {
  DEFAULT_TAGS,
  DEFAULT_VARIANT,
  INFO_KEY,
  PARENT_KEY,
  pickVersion,
  locateVariantFolder,
  listVersions,
} from './layout.js';

// The `versioned` source: numbered versions of a named configuration, in files such as
// `.fr_config/<name>/<variant>/v3.fr_config`. It walks up from `start`, and at each folder, or
// "level", picks one version for each variant by its tags. Inner levels override outer ones. A
// file's `$parent` redirects the walk, and `${NAME}` in a string is a variable.
//
// A variant here is only a subfolder's name, and a tag is a label of a version, such as
// `published`. `pickVersion` takes the newest version with the first of `tags` that any has. The
// walk ends after one of the `roots`.

/** Matches `${NAME}`, and `$${NAME}`, which escapes it. */
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

/** A text with the value of each of its variables. */
function expandText(text: string, at: Place, host: Host): string {
  return text.replace(VARIABLE, (all, escape: string, name: string) => {
    if (escape) {
      return all.slice(1);
    }
    const hint = `set it, or write $${all} to keep the text as typed`;
    return (
      host.variable(name, at) ??
      fail('missing-variable', `the environment variable ${name} is not set`, at, hint)
    );
  });
}

function expandScalar(node: Scalar, text: string, host: Host): Node {
  const uses = [...text.matchAll(VARIABLE)];
  if (uses.length === 0) {
    return node;
  }
  const values = uses.map(([all, escape, name = '']) => (escape ? all : host.variable(name, node)));
  // Record which variables went into this value.
  node.source.expanded.set(
    node.start,
    uses.flatMap(([, escape, name = '']) => (escape ? [] : [name])),
  );
  const expand = (flags: number): Node => literal(expandText(text, node, host), node, flags);
  // Defer the error for an unset variable, since a later layer may override this value.
  if (values.includes(undefined)) {
    return deferredNode(text, () => expand(0), node);
  }
  // What a variable holds is never scanned for references.
  const mayScan = !values.some((value) => /[${}]/.test(value ?? ''));
  // `Template` allows that scan. `Untyped` lets a text that is one whole variable take its key's
  // type.
  return expand((mayScan ? Flag.Template : 0) | (uses[0]?.[0] === text ? Flag.Untyped : 0));
}

/**
 * A tree with the variables of all its texts filled in. A text that is one whole variable takes its
 * key's type.
 */
function expandTree(node: Node, host: Host): Node {
  // Only a text that may hold a reference has this flag, and so has all that contains it.
  if (!(node.flags & Flag.Template)) {
    return node;
  }
  if (node.kind === 'scalar') {
    return expandScalar(node, String(node.value), host);
  }
  return mapChildren(node, (child) => expandTree(child, host));
}

interface VersionQuery {
  readonly name: string;
  readonly start: string;
  readonly roots: readonly string[];
  /** Highest precedence first. */
  readonly variants: readonly string[];
  readonly tags: readonly string[];
  readonly at: Place;
}

/** The folder that a `$parent` names: relative to its level, or failing that to its file. */
function locateParent(parent: Node, level: string, host: Host): string | undefined {
  const written = expandText(readSettingText(parent, `\`${PARENT_KEY}\``), parent, host);
  const [fromFile, fromLevel] = [
    resolveLocalPath(host, written, parent),
    host.locate(written, level),
  ];
  const path = [fromLevel, fromFile].find((folder) => host.kindOf(folder, parent) === 'folder');
  if (path === undefined && !host.kindOf(fromLevel, parent)) {
    host.missing(fromLevel, parent);
  }
  return requireFolder(host, path ?? fromLevel, parent, false);
}

function readParentKey(tree: Node): Node | undefined {
  const parent = tree.kind === 'mapping' ? tree.entries.get(PARENT_KEY) : undefined;
  return isNull(parent) ? undefined : parent;
}

/**
 * The chosen version of each variant at each level, from the root down, in the order in which they
 * are mixed.
 */
function walkVersions(
  query: VersionQuery,
  host: Host,
  read: (path: string) => readonly Node[],
): Node[] {
  const { name, roots, tags, at } = query;
  const variants = [
    ...new Set([...query.variants.filter((v) => v !== DEFAULT_VARIANT), DEFAULT_VARIANT]),
  ];
  const trees: Node[] = [];
  const visited: string[] = [];
  const jumps: Node[] = [];
  for (let level: string | undefined = query.start; level !== undefined;) {
    const here: string = level;
    const real = host.realPath(here, at);
    if (visited.includes(real) && jumps.length > 0) {
      const chain = [...visited.slice(visited.indexOf(real)), real]
        .map((folder) => host.nameOf(folder))
        .join(' → ');
      fail(
        'bad-source',
        `\`${PARENT_KEY}\` makes a loop: ${chain}`,
        jumps,
        'point it at a folder outside the chain',
      );
    }
    visited.push(real);
    const own = variants.flatMap((variant) => {
      const version = pickVersion(
        listVersions(host, locateVariantFolder(here, name, variant, at), at),
        tags,
      );
      return version ? read(version.path) : [];
    });
    trees.push(...own);
    const parent = own.map(readParentKey).find((node) => node !== undefined);
    if (parent) {
      jumps.push(parent);
    }
    level = parent ? locateParent(parent, here, host) : findFolderAbove(host, here, roots, at);
  }
  return trees.reverse();
}

function readFolderList(variable: string, host: Host, at: Place): string[] {
  const written = host.variable(variable, at)?.split(delimiter) ?? [];
  return written.filter((folder) => folder !== '').map((folder) => host.locate(folder, host.cwd));
}

function dropReservedKeys(tree: Node): Node {
  return mapChildren(tree, (value, key) =>
    key === PARENT_KEY || key === INFO_KEY ? undefined : value,
  );
}

export const versioned: SourceKind = {
  options: ['start', 'roots', 'variant', 'tags'],
  read(ingredient, context) {
    const { value: at, fields, optional } = ingredient;
    const { host } = context;
    const name = readSettingText(at, '`versioned`');
    const start = findStartFolder(ingredient, host);
    if (start === undefined) {
      return [];
    }
    const roots = readRoots(ingredient, host) ?? readFolderList('FR_CONFIG_ROOT_PATHS', host, at);
    const [variants, tags] = [fields.texts('variant') ?? [], fields.texts('tags') ?? DEFAULT_TAGS];
    const paths: string[] = [];
    const trees = walkVersions({ name, start, roots, variants, tags, at }, host, (path) => {
      paths.push(path);
      return (context.readFile(path, at, { format: 'json5' }) ?? host.missing(path, at)).map(
        ({ tree }) => tree,
      );
    });
    if (paths.length === 0 && !optional) {
      const message = `no version of \`${name}\` is tagged ${formatNameList(tags)} in ${host.nameOf(start)} or above it`;
      fail(
        'missing-file',
        message,
        at,
        `add .fr_config/${name}/default/v1.fr_config; or ${MAY_BE_ABSENT}`,
      );
    }
    return trees.map((tree) => ({ tree: expandTree(dropReservedKeys(tree), host) }));
  },
  findSchema({ value: at }, { host }) {
    const file = `${readSettingText(at, '`versioned`')}.fr_schema`;
    const paths = readFolderList('FR_CONFIG_SCHEMA_PATH', host, at).map((folder) =>
      join(folder, file),
    );
    return paths.find((path) => host.kindOf(path, at) === 'file');
  },
};
