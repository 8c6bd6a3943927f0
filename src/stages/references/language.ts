// What references and YAML tags are given when they are compiled, and the helpers with which a tag
// reads its argument. To compile a value is to make it a deferred node, which a variant evaluates
// only if it needs it.
//
// A variant is the configuration for one set of parameters, such as `env=prod`.
import { fail } from '../../base/diagnostics/problem.js';
import type { Place, Source } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { ProgramOutcome } from '../../base/host/processes/run-program.js';
import type { LayerOptions } from '../../base/options/options.js';
import { describeNode } from '../../base/tree/describe.js';
import type { Mapping, Node, Scalar, EvaluationScope, Tagged } from '../../base/tree/node.js';
import type { Project } from '../project/project.js';
import type { Callable } from './expressions/values.js';

export type Syntax = NonNullable<LayerOptions['references']>;

/** The services that references and tags need. The pipeline makes one such object for a run. */
export interface ReferenceServices {
  readonly host: Host;
  /** The project file, which declares the `scripts` and may restrict the `functions`. */
  readonly project: Project;
  readonly tags: ReadonlyMap<string, Tag>;
  readonly functions: ReadonlyMap<string, Callable>;
  /** What each script has given in this run, by its alias and argument. */
  readonly scriptOutcomes: Map<string, ProgramOutcome>;
  /** The exports of each module that a tag has loaded. It runs once, so that they share state. */
  readonly modules: Map<string, Record<string, unknown>>;
  /**
   * The documents of a file or URL, mixed, with their references and tags deferred. Nothing if
   * there is no such file.
   */
  include(location: string, at: Place, syntax: Syntax): Node | undefined;
  /** YAML text as a tree, with its tags not yet compiled. Nothing if it is empty. */
  parseYaml(source: Source, at: Place): Node | undefined;
  /** One mapping over another, by the default options. */
  merge(lower: Mapping, upper: Mapping): Mapping;
}

/** The string of the `dollar` syntax that is being evaluated, and the variant that it is in. */
export interface FormContext {
  readonly node: Scalar;
  readonly language: ReferenceServices;
  readonly scope: EvaluationScope;
}

export interface TagContext extends ReferenceServices {
  /** The syntax of the file that holds the tag. */
  readonly syntax: Syntax;
  /** Makes the references and tags in a tree deferred. */
  compile(node: Node): Node;
}

/**
 * Turns a tagged value into a node, once a run and before mixing. Work that may fail or that looks
 * outside belongs in a deferred node, since a value that is overridden is never evaluated.
 */
export type Tag = (node: Tagged, context: TagContext) => Node;

export function failTagArgument(node: Tagged, wanted: string, hint?: string): never {
  fail(
    'bad-tag',
    `${node.tag} takes ${wanted}, but it is given ${describeNode(node.value)}`,
    node,
    hint,
  );
}

/** A tag's argument as the string that was written. Fails for an array or an object. */
export function readTextArgument(node: Tagged): string {
  const { value } = node;
  if (value.kind === 'scalar') {
    return value.raw ?? String(value.value ?? '');
  }
  return failTagArgument(
    node,
    'a string',
    'put quotes around a string that starts with `{` or `[`',
  );
}
