// The tags that bring in a whole tree: `!ParseFile` and its relatives read a file, `!ParseEnv`
// parses an environment variable as YAML, and `!Merge` merges objects. Each becomes a deferred
// node, so nothing is read unless a variant (such as `env=prod`) needs the value.
import { fail } from '../../../base/diagnostics/problem.js';
import { type Place, Source } from '../../../base/diagnostics/source.js';
import { isUrl } from '../../../base/host/locations.js';
import { deferredNode, literal, mapping } from '../../../base/tree/build.js';
import { toLiteralTree, addFlags } from '../../../base/tree/walk.js';
import {
  Flag,
  type Mapping,
  type Node,
  type EvaluationScope,
  type Tagged,
  getWrittenText,
} from '../../../base/tree/node.js';
import { type Tag, type TagContext, readTextArgument, failTagArgument } from '../language.js';
import { requireKnownNow, requirePublicName } from '../value-checks.js';
import { interpolateVariables, requireTagVariable } from './interpolate.js';
import { interpolateAll } from './query.js';

type Included = Pick<Source, 'name' | 'location'>;

const identifySource = ({ name, location }: Included): string => `${name}\0${location}`;

/**
 * Refuses to include a file or variable within itself. One that is included twice, side by side, is
 * fine. `includers` maps each source to the tag that included it, so the loop walks outwards from
 * `at`.
 */
function recordInclude(target: Included, at: Place, { includers }: EvaluationScope): void {
  const chain: Place[] = [];
  for (let link: Place | undefined = at; link; link = includers.get(identifySource(link.source))) {
    chain.unshift(link);
    if (identifySource(link.source) !== identifySource(target)) {
      continue;
    }
    const names = [...chain.map(({ source }) => source.name), target.name].join(' → ');
    fail(
      'reference-cycle',
      `includes go in a circle: ${names}`,
      chain,
      'move what they share to a file of its own',
    );
  }
  includers.set(identifySource(target), at);
}

/** What a tag does, and the flags that tell other stages whether it includes a file. */
interface IncludeInfo {
  readonly action: 'include' | 'fetch' | 'merge' | 'parse';
  readonly flags: number;
}

/**
 * Makes a tag's deferred node. Its role, `extendable`, lets a later file's object merge into its
 * result.
 */
function deferTree(
  node: Tagged,
  argument: string,
  { action, flags }: IncludeInfo,
  evaluate: (scope: EvaluationScope) => Node,
): Node {
  const own = (node.flags & Flag.Secret) | (flags & (Flag.Include | Flag.ComputedInclude));
  const made = deferredNode(`${node.tag} ${argument}`, evaluate, node, 'extendable', own);
  return { ...made, form: { kind: 'tag', action } };
}

/**
 * A path with `${…}` is not known yet (`ComputedInclude`), and may be a URL, so it is a `fetch`.
 */
function classifyPath(path: string): IncludeInfo {
  if (path.includes('${')) {
    return { action: 'fetch', flags: Flag.Include | Flag.ComputedInclude };
  }
  return { action: isUrl(path) ? 'fetch' : 'include', flags: Flag.Include };
}

const empty = (at: Place): Mapping => mapping(new Map(), at);

/**
 * Makes a `!ParseFile` tag. If `isOptional`, a missing file gives null. If `isEager`, the path may
 * use environment variables, but may not refer to other keys.
 */
export function createParseFileTag({ isOptional = false, isEager = false }): Tag {
  return (node, context) => {
    const { host } = context;
    const text = readTextArgument(node);
    return deferTree(node, text, classifyPath(text), (scope) => {
      const path = isEager
        ? interpolateVariables(text, node, host)
        : interpolateAll(text, node, host, scope);
      // Fails if the path is made from a secret, or from a value that is known only at start-up.
      const written = requirePublicName(path, `the path of ${node.tag}`, node);
      if (written === '') {
        fail('bad-tag', `${node.tag} needs a path`, node);
      }
      const location = host.locate(written, node);
      recordInclude({ name: host.nameOf(location), location }, node, scope);
      // The file's references are read in the `syntax` of the file that has the tag, by default.
      const included = context.include(location, node, context.syntax);
      if (included || isOptional) {
        return included ?? literal(null, node);
      }
      return host.missing(location, node, 'if it may be absent, use !OptionalParseFile');
    });
  };
}

/**
 * A variable's text as a tree. Like all that comes from a variable, it is not scanned for
 * references.
 */
function parseVariable(source: Source, node: Tagged, isSafe: boolean, context: TagContext): Node {
  const tree = context.parseYaml(source, node) ?? literal(null, node);
  if (isSafe && tree.flags & Flag.Tagged) {
    fail(
      'bad-tag',
      `${source.name} holds a tag, which ${node.tag} refuses`,
      node,
      '!ParseEnv allows tags',
    );
  }
  // Mixing the tree over an empty object applies any tags such as `!Append` or `!Unset` in it.
  const mixed = context.merge(
    empty(node),
    mapping(new Map([['value', context.compile(toLiteralTree(tree))]]), node),
  );
  return mixed.entries.get('value') ?? literal(null, node);
}

export function createParseEnvTag({ isSafe = false }): Tag {
  return (node, context) => {
    const [first, second, extra] = node.value.kind === 'list' ? node.value.items : [node.value];
    if (first?.kind !== 'scalar' || !first.value || extra) {
      failTagArgument(node, '`NAME` or `[NAME, fallback]`');
    }
    const name = getWrittenText(first);
    const fallback = second && context.compile(second);
    let parsed: Node | undefined;
    return deferTree(node, name, { action: 'parse', flags: fallback?.flags ?? 0 }, (scope) => {
      if (fallback && context.host.variable(name, node) === undefined) {
        return fallback;
      }
      const given = requireTagVariable(name, node, context.host, `${node.tag} [NAME, fallback]`);
      const { location } = node.source;
      // `secret` keeps the text out of error excerpts. With the tag's `location`, paths in the text
      // are relative to the tag's file.
      const source = new Source(`the variable ${name}`, getWrittenText(given), {
        secret: true,
        parsedVariable: name,
        ...(location && { location }),
      });
      recordInclude(source, node, scope);
      parsed ??= parseVariable(source, node, isSafe, context);
      return addFlags(parsed, given.flags & Flag.Secret);
    });
  };
}

/** `!Merge [a, b]`: merges the objects in order, so `b` wins. Any other item is skipped. */
export const merge: Tag = (node, context) => {
  if (node.value.kind !== 'list') {
    failTagArgument(node, 'an array');
  }
  const items = node.value.items.map((item) => context.compile(item));
  const start = empty(node);
  const flags = items.reduce((all, item) => all | item.flags, 0);
  return deferTree(node, '[…]', { action: 'merge', flags }, (scope) =>
    items.reduce<Mapping>((lower, item) => {
      // `open` evaluates the item itself, and leaves its children deferred.
      const upper = scope.open(item);
      // An item that is known only when the program starts cannot be merged, so this fails.
      if (upper.kind === 'startup') {
        requireKnownNow(upper, node.tag, node);
      }
      return upper.kind === 'mapping' ? context.merge(lower, upper) : lower;
    }, start),
  );
};
