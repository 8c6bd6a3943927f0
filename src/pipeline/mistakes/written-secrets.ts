import { type Report, warning } from '../../base/diagnostics/problem.js';
import { hideInExcerpts } from '../../base/secrets/mark-secret.js';
import { maySurelyBeSecret, suspectSecret } from '../../base/secrets/secret-looks.js';
import { getKeyPlace } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node, type Scalar } from '../../base/tree/node.js';
import { showPath } from '../../base/tree/path.js';
import { TextSearch } from '../../base/tree/visit.js';
import { isPublicName } from '../../stages/sources/other-tools/dotenv/names.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';

// Warns of a value that looks like a credential, such as an API key, but is written in a file in
// plain text and not declared a secret.
//
// A layer is the tree of values from one source, and a variant is the mix of those for one choice
// of parameters. `suspectSecret` names the kind of credential, such as "a GitHub token", if it is
// at least as certain as its last argument.

export const SECRET_HINT =
  'declare it with `secret: true` in the schema, or tag it `!Mask`; if it is real, replace it and remove it from the file';
const PUBLIC_HINT =
  'its prefix sends it to every browser: if it is real, replace it, and give the server the new one under another name';

const search = new TextSearch(maySurelyBeSecret);
/** Caches the kind of credential that a value looks like, or `false` for none. */
const verdicts = new WeakMap<Scalar, string | false>();

/** Caches `isSuspect` for each layer's tree. */
const suspectLayers = new WeakMap<Node, boolean>();

/** Whether a layer's value is a credential, or may bring one in, as an included file does. */
function isSuspect(node: Node, name: string): boolean {
  switch (node.kind) {
    case 'scalar':
      return typeof node.value === 'string' && !!suspectSecret(name, node.value, 'sure');
    case 'list':
      return node.items.some((item) => isSuspect(item, name));
    case 'mapping': {
      let found = false;
      node.entries.forEach((child, key) => (found ||= isSuspect(child, key)));
      return found;
    }
    // A rule for merging, such as `{ cascade: append, value: … }`.
    case 'rule':
      return node.value !== undefined && isSuspect(node.value, name);
    case 'deferred':
      // Not yet evaluated. `startup.fallback` is the default written in a `!Runtime` or `!Mask`
      // tag. An include (`extendable`) or an unread file (`lazy`) may give a whole object, unseen
      // here.
      return node.startup?.fallback
        ? isSuspect(node.startup.fallback, name)
        : node.role === 'extendable' || node.role === 'lazy' || maySurelyBeSecret(node.text);
    default:
      return false;
  }
}

/**
 * Whether the credential is written at the node's own place, and is not the result of a reference
 * to it.
 */
function isWrittenInPlace({ source, start, end }: Scalar): boolean {
  // With no offsets there is no text to check, so any value from a file or URL counts.
  if (start < 0) {
    return source.location !== undefined;
  }
  const written = source.text.slice(start, end);
  return written.includes('{')
    ? suspectSecret('', written, 'likely') !== undefined
    : maySurelyBeSecret(written);
}

/**
 * A developer's own file is the right place for their own keys: it is never committed, and no build
 * reads it.
 */
function isLocalFile({ ingredient, tree }: ReadyLayer, { source }: Node): boolean {
  return ingredient?.only === 'local' && typeof tree !== 'function' && tree.source === source;
}

/**
 * Warns of each credential in a resolved variant that is not declared a secret, and hides it in
 * every excerpt.
 */
export function warnOfPlainSecrets(
  layers: readonly ReadyLayer[],
  resolved: Node,
  report: Report,
): void {
  // A fast path: variants share their layers, so scanning those once is cheaper than scanning each
  // variant. A `tree` that is a function is computed for each variant, and cannot be scanned here.
  const isWorthIt = layers.some(
    ({ tree }) =>
      typeof tree === 'function' || getOrCreate(suspectLayers, tree, () => isSuspect(tree, '')),
  );
  if (!isWorthIt) {
    return;
  }
  for (const [path, node] of search.in(resolved)) {
    const name = path.at(-1) ?? '';
    const what = getOrCreate(
      verdicts,
      node,
      () => suspectSecret(name, String(node.value), 'sure') ?? false,
    );
    if (!what || node.flags & Flag.Secret || !isWrittenInPlace(node)) {
      continue;
    }
    hideInExcerpts(node);
    if (layers.some((layer) => isLocalFile(layer, node))) {
      continue;
    }
    const message = `${describePath(path)} looks like ${what}, written in plain text`;
    const isPublic = layers.some(({ ingredient }) => isPublicName(name, ingredient));
    report({
      ...warning('plain-secret', message, getKeyPlace(node), isPublic ? PUBLIC_HINT : SECRET_HINT),
      key: showPath(path),
    });
  }
}
