// Turns a `.env` file into a layer: a tree of values that is mixed over the earlier ones. A name is
// "public" if it has one of the `inline` prefixes, such as `VITE_`, and so is written into the
// page. The committed output must not depend on the environment. So variables are read only in a
// `live` run, such as `prebake bake`, or in the overlay: the uncommitted copy of the configuration
// that a bundler gets.
import { createAbsentNode, deferredNode, literal } from '../../../../base/tree/build.js';
import { Flag, type Mapping, type Node, type EvaluationScope } from '../../../../base/tree/node.js';
import { listChildKeys, mapChildren } from '../../../../base/tree/walk.js';
import type { SelectedIngredient } from '../../../recipe/ingredient.js';
import { readAsFile } from '../../file.js';
import type { Layer, SourceContext, SourceKind } from '../../source.js';
import { declareVariable } from '../variable-value.js';
import { type DotenvDialect, type DialectName, DIALECTS } from './dialects.js';
import { expandDotenvLine, type DotenvLine } from './expand.js';
import { rereadAsVite } from './vite-lines.js';

type PublicLine = Pick<DotenvLine, 'name' | 'host' | 'live'> & { readonly node: Node };

/**
 * The value of a public name, which the bundler inlines. A set variable wins in a live run and in
 * the build's overlay, but never in a committed variant.
 */
function readPublicLine(line: PublicLine, value: Node | undefined, context: SourceContext): Node {
  const { name, node, host, live } = line;
  const text = host.variable(name);
  const given = text === '' && context.emptyVariables === 'unset' ? undefined : text;
  if (given === undefined && value) {
    return value;
  }
  const evaluate = (scope: EvaluationScope): Node =>
    given !== undefined && (live || scope.isOverlaid)
      ? literal(given, node, Flag.Untyped)
      : (value ?? createAbsentNode(node));
  // `evaluate` runs after mixing, when it is known whether this is the overlay. A `placeholder`
  // counts as no value while mixing, and `Untyped` text takes its key's type.
  return deferredNode(name, evaluate, node, value ? 'text' : 'placeholder', Flag.Untyped);
}

/** A layer for public names that no file lists. Only their variables give them values. */
export function readPublicNames(names: Mapping, context: SourceContext): Layer {
  const { host, live } = context;
  return {
    tree: mapChildren(names, (node, name) =>
      readPublicLine({ name, node, host, live }, undefined, context),
    ),
    // If true, the overlay is worked out apart from the committed output.
    overlays: listChildKeys(names).some((name) => host.variable(name) !== undefined),
    defaults: { references: false },
  };
}

function toLayer(lines: Node, { fields }: SelectedIngredient, context: SourceContext): Layer {
  const { host, live } = context;
  const names = Object.keys(DIALECTS) as DialectName[];
  const dialect: DotenvDialect = DIALECTS[fields.choice('as', names) ?? 'dotenv'];
  const prefixes = fields.texts('inline') ?? [];
  const isInlined = (name: string): boolean => prefixes.some((prefix) => name.startsWith(prefix));
  // For a file such as `.env.example`: its names are declared, and its values ignored.
  const namesOnly = fields.bool('namesOnly');

  const tree = mapChildren(lines, (node, name) => {
    if (node.kind !== 'scalar') {
      return undefined;
    }
    const isPublic = isInlined(name);
    // Without `readsNow`, a value that refers to a variable is finished when the program starts.
    const line = { name, node, dialect, host, live, isPublic, readsNow: live || isPublic };
    const value = namesOnly ? undefined : expandDotenvLine(line);
    return isPublic ? readPublicLine(line, value, context) : value;
  });
  // The layer depends on the environment if any word of the file is a set variable: a public value
  // may refer to it.
  const words = prefixes.length > 0 ? (lines.source.text.match(/\w+/g) ?? []) : [];
  const overlays = words.some((word) => Object.hasOwn(host.env, word));
  // The variable is taken as plain text. If it is empty, it counts as unset in a dialect (a tool's
  // rules) that lets the file's line win then.
  const reading = { format: 'text', keepsEmpty: !dialect.overwritesEmpty } as const;
  // Every other name is declared as a key that its variable sets when the program starts.
  const declarations = mapChildren(lines, (node, env) =>
    isInlined(env) ? undefined : declareVariable({ env, reading }, node),
  );
  return { tree, declarations, overlays, defaults: { references: false } };
}

/**
 * The `dotenv` source: a `.env` file, read as the tool named by `as` reads it. Each name is a key,
 * and the variable of that name overrides it: during the build if the name has an `inline` prefix,
 * and otherwise at start-up.
 */
export const dotenvSource: SourceKind = {
  options: ['as', 'inline', 'namesOnly'],
  read(ingredient, context) {
    const documents = readAsFile(ingredient, context, { format: 'env', dialect: 'dotenv' });
    const { fields } = ingredient;
    const isVite = fields.text('as') === 'vite' && !fields.bool('namesOnly');
    return documents.map(({ tree }) =>
      toLayer(isVite ? rereadAsVite(tree, context) : tree, ingredient, context),
    );
  },
};
