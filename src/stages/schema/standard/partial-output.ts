// With `validateAtStartup`, `load` runs the validator. A build runs it too, to find what is wrong already, and bakes
// the part of its output that no variable can change.
import { Flag, type Mapping, type Node } from '../../../base/tree/node.js';
import { keysIn } from '../../../base/tree/startup-value.js';
import { hasNode } from '../../../base/tree/visit.js';
import { BakedPart, leaveToStartup } from './baked-part.js';
import type { Outcome } from './fixed-output.js';
import { Judge } from './known-issues.js';
import { Output } from './output.js';
import type { LoadedValidator } from './runner.js';
import { leaveDefaultsOut } from './schema-defaults.js';
import type { Trial } from './stand-ins.js';

function lacksRequiredVariable(root: Node): boolean {
  return keysIn(root).some(({ key, baked, isInSection }) => key.required && !baked && !isInSection);
}

/** A value that is still deferred has failed, unless it waits for a bundler's build. */
function hasFailedValue(root: Node): boolean {
  const isFailed = ({ kind, flags }: Node): boolean =>
    kind === 'deferred' && !(flags & Flag.AwaitsBuild);
  return hasNode(root, isFailed, { flags: Flag.Deferred });
}

export class PartialOutput {
  readonly #validator: LoadedValidator;
  readonly #judge: Judge;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
    this.#judge = new Judge(validator);
  }

  /** For a run that has read the variables. It goes on without a required one, as it does with any schema. */
  runLive(root: Mapping): Outcome {
    if (root.flags & Flag.Deferred) {
      return this.runForBuild(root);
    }
    const { findings, accepted } = this.#judge.judgeAsItIs(
      leaveDefaultsOut(root, this.#validator.defaults),
    );
    if (accepted) {
      return { output: this.#makeTree(root, accepted, (shown) => shown) };
    }
    const partial = lacksRequiredVariable(root) ? this.runForBuild(root) : undefined;
    return partial?.output ? partial : { findings };
  }

  runForBuild(root: Mapping): Outcome {
    const { findings, accepted, isMadeUp } = this.#judge.judgeOpen(
      leaveDefaultsOut(root, this.#validator.defaults),
    );
    if (findings.length > 0 || hasFailedValue(root)) {
      return { findings };
    }
    const output =
      accepted && this.#makeTree(root, accepted, (shown, path) => leaveToStartup(path, shown));
    if (!(root.flags & (Flag.AwaitsStartup | Flag.AwaitsBuild))) {
      return { output };
    }
    return { output: new BakedPart(this.#validator, { isMadeUp }).cut(root, output) };
  }

  #makeTree(
    root: Node,
    { input, result }: Trial,
    replaceInstance: (shown: Node, path: readonly string[]) => Node,
  ): Node {
    const { input: model, module, host } = this.#validator;
    const options = {
      input,
      model,
      module,
      limits: host.limits,
      replaceInstance,
      keepsUnknown: false,
    };
    return new Output(root, { ...options, findTransformed: () => undefined }).treeOf(result.value);
  }
}
