// Decides which of a validator's issues a build may report under `validateAtStartup`. Some values
// are unknown until the program starts, so only the issues that do not depend on them count. To
// find those, the validator is run several times: with the unknown values absent, replaced by
// samples, and wrapped in an `OpenValue`.
//
// With that setting, the generated `load` reads start-up keys from environment variables and runs
// the validator again. A key's fallback is its value from the files. An `OpenValue` is a
// placeholder that our guards (wrappers around the steps of Zod and Valibot) let through unchecked.
//
// An `Opening` is a start-up key's position in the validator's input, and a `Trial` is one run. The
// guards note in its `uses` that they let it through (`passed`), or that a transform of an object
// around it got it (`carried`).
import { literal } from '../../../base/tree/build.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath, hasPathPrefix } from '../../../base/tree/path.js';
import { getBakedFallback } from '../../../base/tree/startup-value.js';
import { mapChildren } from '../../../base/tree/walk.js';
import { disguise, HIDDEN_MESSAGE } from '../../../runtime/validate.js';
import type { FillOpening } from './input.js';
import { type Opening, OpenValue } from './open-value.js';
import { isStuck, type LoadedValidator, Runner, type Trial, trySampleValues } from './runner.js';
import { type ValidatorFinding, flattenIssue } from './standard-schema.js';

/** The issues that are certain for a tree that may have unknown values. */
export interface Judgement {
  readonly findings: readonly ValidatorFinding[];
  /** The run that gave an output, if one did. */
  readonly accepted?: Trial | undefined;
  /**
   * Whether that run had sample values, so that only the parts of its output which depend on none
   * can be trusted.
   */
  readonly isMadeUp?: boolean;
}

/** A blank line of a `.env` file waits for its variable, as an absent one does. */
const isKnown = (fallback: unknown): boolean => fallback !== undefined && fallback !== '';

/** A secret stays open, so that no transform around it computes with it. */
const keepUnknownOpen: FillOpening = (opening, fallback) => {
  if (!isKnown(fallback)) {
    return new OpenValue(opening, undefined);
  }
  if (opening.node.flags & Flag.Secret) {
    return new OpenValue(opening, fallback);
  }
  // No guard will note a plain value, and `isStuck` blames any opening that has not `passed`.
  opening.uses.add('passed');
  return fallback;
};

const listFindings = ({ result }: Trial): ValidatorFinding[] =>
  (result.issues ?? []).flatMap((issue) => flattenIssue(issue));

function judgeTrial(trial: Trial): Judgement {
  const findings = listFindings(trial);
  if (trial.result.issues && findings.length === 0) {
    return { findings: [{ path: [], message: 'the validator refuses it with no reason' }] };
  }
  return { findings, accepted: trial.result.issues ? undefined : trial };
}

/** Copies a tree with each secret's value changed, or removed where `change` returns undefined. */
function mapSecrets(node: Node, change: (secret: Node) => Node | undefined): Node | undefined {
  if (!(node.flags & Flag.Secret)) {
    return node;
  }
  const baked = getBakedFallback(node);
  if (baked && node.kind === 'startup' && node.formula.kind === 'key') {
    return { ...node, formula: { ...node.formula, baked: mapSecrets(baked, change) } };
  }
  return node.kind === 'scalar'
    ? change(node)
    : mapChildren(node, (child) => mapSecrets(child, change));
}

/** Changes every character and digit of a secret, to see whether a message depends on it. */
function disguiseScalar(node: Node): Node {
  return node.kind === 'scalar'
    ? literal(disguise(node.value) as typeof node.value, node, node.flags)
    : node;
}

export class Judge {
  readonly #validator: LoadedValidator;
  readonly #runner: Runner;

  constructor(validator: LoadedValidator) {
    this.#validator = validator;
    this.#runner = new Runner(validator);
  }

  /** Validates a tree whose start-up keys may still get values from their variables. */
  judgeOpen(root: Node): Judgement {
    return this.#hideSecrets(root, (tree) => this.#judgeOpen(tree));
  }

  /** Validates a tree as `load` would if no further variable were set. */
  judgeAsItIs(root: Node): Judgement {
    return this.#hideSecrets(root, (tree) => judgeTrial(this.#tryBare(tree)));
  }

  /**
   * Hides each message that may quote a secret. As in `load`, a message is shown only if it stays
   * the same when the secrets are changed or removed.
   */
  #hideSecrets(root: Node, judge: (tree: Node) => Judgement): Judgement {
    const judgement = judge(root);
    if (judgement.findings.length === 0 || !(root.flags & Flag.Secret)) {
      return judgement;
    }
    const identify = ({ path, message }: ValidatorFinding): string =>
      `${showPath(path)} ${message}`;
    const others = [disguiseScalar, () => undefined].flatMap(
      (change) => judge(mapSecrets(root, change) ?? root).findings,
    );
    const safe = new Set(others.map(identify));
    const findings = judgement.findings.map((finding) =>
      safe.has(identify(finding)) ? finding : { ...finding, message: HIDDEN_MESSAGE },
    );
    return { findings };
  }

  /** Runs the validator with each start-up key at its fallback, or absent. */
  #tryBare(root: Node): Trial {
    return this.#runner.tryOnce(root, (_, fallback) => fallback);
  }

  #judgeOpen(root: Node): Judgement {
    const { library, input: model } = this.#validator;
    const unknown: Opening[] = [];
    const bare = this.#runner.tryOnce(root, (opening, fallback) => {
      if (!isKnown(fallback)) {
        unknown.push(opening);
      }
      return fallback;
    });
    if (unknown.length === 0 && !(root.flags & Flag.Secret)) {
      return judgeTrial(bare);
    }
    // The cast is safe because `tryOnce` is synchronous. Sample values also reach any asynchronous
    // rules, which `tryOnce` then rejects.
    const filled = trySampleValues(
      (fill) =>
        this.#runner.tryOnce(root, (opening, fallback) =>
          fill(opening, isKnown(fallback) ? fallback : undefined),
        ),
      ({ path }) => model.typeAt(path),
    ) as Trial;
    const outside = judgeFromOutside(bare, filled, unknown);
    // Only a library that we can guard has this method, which installs the guards.
    if (!library.allowOpenValues) {
      return outside;
    }
    library.allowOpenValues();
    const guarded = this.#runner.tryOnce(root, keepUnknownOpen);
    // A step read an open value past the guards, so this run's issues cannot be trusted.
    if (isStuck(guarded)) {
      return outside;
    }
    // A transform that got an open value was cut short, and so was every step behind it.
    return guarded.result.issues || outside.findings.length === 0 || !isCutShort(guarded)
      ? judgeTrial(guarded)
      : outside;
  }
}

const isCutShort = ({ input }: Trial): boolean =>
  input.openings.some(({ uses }) => uses.has('carried'));

/**
 * Judges without guards, for a library whose internals we do not know. An issue counts if it is
 * about a known value, and arises both when the unknown values are absent (`bare`) and when they
 * are samples (`filled`).
 */
function judgeFromOutside(bare: Trial, filled: Trial, unknown: readonly Opening[]): Judgement {
  if (!bare.result.issues || unknown.length === 0) {
    return judgeTrial(bare);
  }
  if (!filled.result.issues) {
    return { findings: [], accepted: filled, isMadeUp: true };
  }
  const overlap = (a: KeyPath, b: KeyPath): boolean => hasPathPrefix(a, b) || hasPathPrefix(b, a);
  const lasting = listFindings(filled);
  const findings = listFindings(bare)
    .filter(({ path }) => !unknown.some((opening) => overlap(opening.path, path)))
    .filter(({ path }) => lasting.some((other) => overlap(other.path, path)));
  return { findings };
}
