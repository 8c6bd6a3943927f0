// `docs` in `emit`: the rows of a Markdown table of every key, with its type, default, values and
// environment variable. A secret's values are never shown.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. A `startup` node
// is read from a variable when the program starts, and shows its fallback: the value in the files.
import { shortenText } from '../../../base/diagnostics/wording.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath } from '../../../base/tree/path.js';
import {
  getBakedFallback,
  getStartupKey,
  withSectionsShown,
} from '../../../base/tree/startup-value.js';
import { toJson } from '../../../base/tree/value.js';
import { getChild } from '../../../base/tree/walk.js';
import { listUnionMembers, type Property, type Type } from '../../../base/types/type.js';
import type { TargetModel } from '../model.js';
import { findShownDefault } from './json-schema.js';
import { toMarkdownCode, escapeMarkdown } from './markdown.js';
import { toWrittenData } from './print-data.js';

/** One key, as cells of Markdown. */
type KeyRow = Readonly<
  Record<'key' | 'type' | 'default' | 'values' | 'variable' | 'description', string>
>;

const [MOST_VALUES, LONGEST_VALUE] = [6, 120];

function showValue(value: unknown): string {
  const text = toJson(value);
  return toMarkdownCode(shortenText(text, LONGEST_VALUE));
}

function showType(whole: Type, isSecret: boolean, depth = 0): string {
  const show = ({ kind, enum: choices, items, tuple }: Type): string[] => {
    if (kind === 'float' && !choices) {
      return ['number'];
    }
    if (choices && !isSecret) {
      return choices.map((choice) => toJson(choice));
    }
    return [
      kind === 'array' && items && !tuple && depth < 3
        ? `array of ${showType(items, isSecret, depth + 1)}`
        : kind,
    ];
  };
  const options = [...new Set(listUnionMembers(whole).flatMap(show))];
  return depth > 0 && options.length > 1 ? `(${options.join(' or ')})` : options.join(' or ');
}

/**
 * The values that a key has in any variant. An object is skipped, since its keys get their own
 * rows.
 */
function showValues(nodes: readonly Node[]): string {
  const leaves = nodes.filter((node) => node.kind !== 'mapping' || node.entries.size === 0);
  // `toWrittenData` gives `undefined` for a secret, and for a start-up key that shows no fallback.
  const data = leaves.map((node) =>
    toWrittenData(node.kind === 'startup' ? (findShownFallback(node) ?? node) : node),
  );
  const shown = [...new Set(data.filter((value) => value !== undefined).map(showValue))];
  const more = shown.length > MOST_VALUES ? [`and ${shown.length - MOST_VALUES} more`] : [];
  return [...shown.slice(0, MOST_VALUES), ...more].join(', ');
}

function findShownFallback(node: Node): Node | undefined {
  return getStartupKey(node)?.secret || node.flags & Flag.Secret
    ? undefined
    : getBakedFallback(node);
}

function createRow(
  path: KeyPath,
  property: Property,
  nodes: readonly Node[],
  isSecret: boolean,
): KeyRow {
  const { type, required, description, deprecated } = property;
  const fallback = isSecret ? undefined : findShownDefault(property);
  const variables = new Set([property.env, ...nodes.map((node) => getStartupKey(node)?.env)]);
  const notes = [
    isSecret && 'Secret.',
    deprecated === true ? 'Deprecated.' : deprecated && `Deprecated: ${deprecated}`,
    description,
  ];
  return {
    key: toMarkdownCode(showPath(path)),
    type: escapeMarkdown(`${showType(type, isSecret)}${required ? '' : ', optional'}`),
    default: fallback === undefined ? '' : showValue(fallback),
    values: isSecret ? '' : showValues(nodes),
    variable: [...variables].flatMap((name) => (name ? toMarkdownCode(name) : [])).join(', '),
    description: notes.flatMap((note) => (note ? escapeMarkdown(note) : [])).join('<br>'),
  };
}

/** One object or array of the configuration, across all variants. */
interface KeyParent {
  readonly path: KeyPath;
  readonly type: Type;
  /** Its distinct values in the variants. */
  readonly nodes: readonly Node[];
  readonly isSecret: boolean;
  /** The types that contain it, which tell where a recursive type repeats. */
  readonly above: readonly Type[];
}

/** Depth first: `db`, `db.host`, `servers`, `servers.*.name`. */
function* listRowsBelow(parent: KeyParent): Generator<KeyRow> {
  const { path, type, nodes, above } = parent;
  for (const option of listUnionMembers(type)) {
    // Follow a recursive type only as deep as some variant has values.
    if (above.includes(option) && nodes.length === 0) {
      continue;
    }
    const properties = new Map(option.properties);
    // `values` is the type of a record's undeclared keys. Each that occurs gets a row.
    if (option.values) {
      const keys = nodes.flatMap((node) =>
        node.kind === 'mapping' ? [...node.entries.keys()] : [],
      );
      for (const key of keys) {
        if (!properties.has(key)) {
          properties.set(key, { type: option.values, required: false });
        }
      }
    }
    for (const [key, property] of properties) {
      const children = [...new Set(nodes.flatMap((node) => getChild(node, key) ?? []))];
      const holdsSecret = children.some(
        (node) => node.kind !== 'mapping' && node.flags & Flag.Secret,
      );
      const isSecret = parent.isSecret || property.secret === true || holdsSecret;
      yield createRow([...path, key], property, children, isSecret);
      yield* listRowsBelow({
        path: [...path, key],
        type: property.type,
        nodes: children,
        isSecret,
        above: [...above, option],
      });
    }
    // Keys inside array items get rows too, but no values.
    if (option.items && !above.includes(option)) {
      yield* listRowsBelow({
        ...parent,
        path: [...path, '*'],
        type: option.items,
        nodes: [],
        above: [...above, option],
      });
    }
  }
}

/** A row for every key of every variant, whichever is active. */
export function listKeyRows({ type, variants }: TargetModel): KeyRow[] {
  // An optional object that exists only if a variable is set is listed as if it existed.
  const nodes = [...new Set(variants.map(({ tree }) => withSectionsShown(tree)))];
  return [...listRowsBelow({ path: [], type, nodes, isSecret: false, above: [] })];
}
