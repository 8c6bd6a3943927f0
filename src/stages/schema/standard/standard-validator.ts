// Validates a variant's tree with the user's own validator (Zod, Valibot, …), and returns its
// output as a tree. `FixedOutput` does the work when the validator runs only in the build, and
// `PartialOutput` when `load` runs it too.
//
// A variant is the configuration for one choice of parameters. `load` is the generated function
// that reads the start-up keys from environment variables. A `build` leaves those keys without a
// value, while a `live` run has already read them.

import { fail, type Problem, type Report } from '../../../base/diagnostics/problem.js';
import { exportNode, literal, mapping } from '../../../base/tree/build.js';
import { describeNode } from '../../../base/tree/describe.js';
import { type Export, Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import { type KeyPath, hasPathPrefix } from '../../../base/tree/path.js';
import { getStartupKey } from '../../../base/tree/startup-value.js';
import { findNode, placeUnder } from '../../../base/tree/walk.js';
import {
  admitsValue,
  getChildType,
  listUnionMembers,
  type Type,
} from '../../../base/types/type.js';
import { isNumeric } from '../../../base/types/read-text.js';
import { Checker } from '../checker.js';
import { FixedOutput } from './fixed-output.js';
import { PartialOutput } from './partial-output.js';
import { type LoadedValidator, Runner } from './runner.js';
import { leaveDefaultsOut } from './schema-defaults.js';
import { flattenIssue, findingToProblem } from './standard-schema.js';

/**
 * Puts back the optional start-up keys that the validator left out, so that commands can name their
 * variables.
 */
function restoreUnsetKeys(output: Node, root: Node): Node {
  if (output.kind !== 'mapping' || root.kind !== 'mapping' || !(root.flags & Flag.AwaitsStartup)) {
    return output;
  }
  const entries = new Map(output.entries);
  root.entries.forEach((given, key) => {
    const made = entries.get(key);
    if (made ?? getStartupKey(given)?.required === false) {
      entries.set(key, made ? restoreUnsetKeys(made, given) : given);
    }
  });
  return mapping(entries, output);
}

/**
 * Our model of the validator (`loaded.input`) converts strings and finds misspelt keys. All other
 * checking is the validator's own. The model is a `Type` with traits, such as `transform`: `has`
 * tests one type for a trait, and `holds` the types inside it too.
 */
export class StandardValidator {
  readonly loaded: LoadedValidator;
  readonly #output: FixedOutput | PartialOutput;
  /** Used only to find unknown and deprecated keys. `false` makes it report unknown ones. */
  readonly #checker = new Checker(false);

  constructor(loaded: LoadedValidator) {
    this.loaded = loaded;
    this.#output = loaded.atStartup ? new PartialOutput(loaded) : new FixedOutput(loaded);
  }

  /** What `load` gives the validator for a resolved tree. */
  makeStartupInput(root: Mapping): Mapping {
    return leaveDefaultsOut(root, this.loaded.defaults);
  }

  /** The validator as a value that generated code can import. */
  toExport(): Export {
    const { file, name, schema, module } = this.loaded;
    return exportNode(
      { module: file, name, text: `<${module.source.name}#${name}>`, load: () => schema },
      module,
    );
  }

  /**
   * Returns the validator's output for a resolved tree. If the tree has problems, reports them and
   * returns the tree unchanged.
   */
  run(root: Mapping, kind: 'build' | 'live', report: Report): Node {
    const { input: model, module } = this.loaded;
    const unknown = this.#reportUnknownKeys(root, report);
    const outcome = kind === 'live' ? this.#output.runLive(root) : this.#output.runForBuild(root);
    // `findings` are the validator's own issues, and `problems` ours. An unknown key silences the
    // findings at or below it, and our warnings.
    const { output, findings = [], problems = [] } = outcome;
    findings
      .filter(({ path }) => !unknown.some((other) => hasPathPrefix(path, other)))
      .forEach((finding) => report(findingToProblem(finding, root, model.type)));
    problems.filter(({ severity }) => severity === 'error' || unknown.length === 0).forEach(report);
    if (!output || unknown.length > 0) {
      return root;
    }
    if (output.kind !== 'mapping') {
      fail(
        'bad-schema',
        `the validator must give an object, but gives ${describeNode(output)}`,
        module,
      );
    }
    return kind === 'live' ? restoreUnsetKeys(output, root) : output;
  }

  /** Whether the validator declares its top-level keys, and this is not one of them. */
  lacksKey(key: string): boolean {
    const { input: model } = this.loaded;
    const lacks = ({ properties, values }: Type): boolean =>
      !!properties?.size && !properties.has(key) && (values?.kind ?? 'any') === 'any';
    return listUnionMembers(model.type).every(lacks) && !model.has('preprocess', model.type);
  }

  /**
   * Whether the empty string is invalid for a key: the key is a number, or the validator rejects
   * it. An empty variable then counts as unset.
   */
  refusesEmptyText(path: KeyPath): boolean {
    const { input: model, module, library, outputType } = this.loaded;
    const type = model.typeAt(path);
    if (type && isNumeric(type)) {
      return true;
    }
    // The probe below passes this key alone. That fits no member of a union, so the validator would
    // say nothing about the key.
    if (
      type &&
      model.type.kind === 'union' &&
      !listUnionMembers(type).some((each) => admitsValue(each, ''))
    ) {
      return true;
    }
    const listRefused = (value: Node): KeyPath[] => {
      // The callback would fill in the start-up keys, of which these values have none.
      const { issues = [] } = new Runner(this.loaded).tryOnce(value, () => undefined).result;
      return issues.flatMap((issue) => flattenIssue(issue)).map((finding) => finding.path);
    };
    const refused = listRefused(placeUnder(path, literal('', module)));
    if (type && refused.some((other) => hasPathPrefix(other, path))) {
      return true;
    }
    // An exception in a transform becomes an issue with no path. Blame the key if the exception
    // goes away without it.
    const hasThrown = (paths: KeyPath[]): boolean => paths.some(({ length }) => length === 0);
    const without = placeUnder(path.slice(0, -1), mapping(new Map(), module));
    if (hasThrown(refused) && !hasThrown(listRefused(without))) {
      return true;
    }
    // Last, a key that a transform turns into a number refuses it too. Where the library does not
    // tell of its transforms, any key may have one.
    const mayChange = !library.describesTransforms || model.holds('transform', type);
    const result = mayChange
      ? path.reduce<Type | undefined>(getChildType, outputType())
      : undefined;
    return result !== undefined && isNumeric(result);
  }

  /**
   * Reports deprecated keys, and unknown keys that the validator would silently drop. Returns the
   * paths of the unknown ones.
   */
  #reportUnknownKeys(root: Node, report: Report): KeyPath[] {
    const { input: model, keepsUnknown, atStartup } = this.loaded;
    const errors: Problem[] = [];
    const paths = this.#checker.check(root, model.type, [], (problem) =>
      problem.severity === 'error' ? errors.push(problem) : report(problem),
    );
    // A preprocessing step above a key may rename or remove it, so we cannot call it unknown.
    const isPreprocessed = (path: KeyPath): boolean =>
      path.some((_, i) => model.has('preprocess', model.typeAt(path.slice(0, i))));
    // A variable may choose the member of a union that has the key.
    const isOfOtherMember = (path: KeyPath): boolean =>
      !!atStartup &&
      !!model.typeAt(path) &&
      ((findNode(root, path)?.flags ?? 0) & Flag.Startup) !== 0;
    return paths.filter((path, i) => {
      const problem = errors[i];
      if (
        problem?.code !== 'unknown-key' ||
        keepsUnknown ||
        isPreprocessed(path) ||
        isOfOtherMember(path)
      ) {
        return false;
      }
      report(problem);
      return true;
    });
  }
}
