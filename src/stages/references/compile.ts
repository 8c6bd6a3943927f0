// The first half of the references stage. Before mixing, it turns each reference and tag of a file
// into a deferred node: a function that a variant (such as `env=prod`) calls only if it needs the
// value. `Resolver` is the second half, which calls them.
import { fail, Failure, type Report } from '../../base/diagnostics/problem.js';
import { findNearestName } from '../../base/diagnostics/wording.js';
import { createCiphertextProblem } from '../../base/secrets/ciphertext.js';
import { deferredNode, buildOrDeferFailure, ruleNode } from '../../base/tree/build.js';
import { Flag, type Node, type Tagged } from '../../base/tree/node.js';
import { mapChildren } from '../../base/tree/walk.js';
import { compileBraces } from './braces.js';
import { compileDollar } from './dollar.js';
import type { ReferenceServices, Syntax, TagContext } from './language.js';

function compileTag(node: Tagged, context: TagContext): Node {
  const tag = context.tags.get(node.tag);
  if (tag) {
    const made = tag(node, context);
    // `form` tells later stages which syntax a deferred node was written in. A tag may set its own.
    const isUnmarked = made.kind === 'deferred' && !made.form;
    return isUnmarked ? { ...made, form: { kind: 'tag' } } : made;
  }
  const meant = findNearestName(node.tag, context.tags.keys());
  const hint = meant
    ? `did you mean ${meant}?`
    : 'a plugin can add it; if it is a string, put quotes around it';
  return fail('unknown-tag', `there is no tag ${node.tag}`, node, hint);
}

/**
 * Ciphertext fails only if it is evaluated: not where it is overridden, nor as the fallback of a
 * secret in a build.
 */
function deferCiphertextError(node: Node): Node {
  const evaluate = (): never => {
    throw new Failure([createCiphertextProblem(node)]);
  };
  // The role `text` says that the result is never an array or object.
  return deferredNode('an encrypted value', evaluate, node, 'text', node.flags & Flag.Secret);
}

/**
 * Compiles the references and tags of a tree. This runs once a file, and not once a variant.
 * `syntax` is `dollar` for `${a.b}`, `false` for no references, and otherwise means `{a.b}`.
 */
export function compileReferences(
  tree: Node,
  syntax: Syntax,
  language: ReferenceServices,
  report: Report,
): Node {
  // A node has the flags of all that it holds, so a subtree with none of these is skipped.
  // `Template` marks a string with a `{` or a `$`, and `Ciphertext` one that SOPS or dotenvx
  // encrypted.
  const wanted =
    Flag.Tagged | Flag.Deferred | Flag.Ciphertext | (syntax === false ? 0 : Flag.Template);
  const done = new Map<Node, Node>();
  const visit = (node: Node): Node => {
    if (!(node.flags & wanted)) {
      return node;
    }
    switch (node.kind) {
      case 'scalar':
        if (node.flags & Flag.Ciphertext) {
          return deferCiphertextError(node);
        }
        return syntax === 'dollar'
          ? compileDollar(node, context)
          : compileBraces(node, language.host);
      case 'tagged':
        // A bad tag is reported, and becomes a node that fails again if it is read.
        return buildOrDeferFailure(node.tag, node, report, () => compileTag(node, context));
      case 'rule':
        // A value with its own rule for mixing, such as to append.
        return ruleNode(node.rule, node.value && visit(node.value), node);
      case 'deferred':
        // A `lazy` node is a file that is not read yet. Its contents are compiled once it is.
        return node.role === 'lazy'
          ? { ...node, evaluate: (scope) => visit(node.evaluate(scope)) }
          : node;
      default: {
        // Aliases share their nodes, and so share the work.
        const result = done.get(node) ?? mapChildren(node, visit);
        done.set(node, result);
        return result;
      }
    }
  };
  const context: TagContext = { ...language, syntax, compile: visit };
  return visit(tree);
}
