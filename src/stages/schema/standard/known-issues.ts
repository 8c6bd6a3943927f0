// With `validateAtStartup`, the validator has the last word when the program starts. Before that, some values
// are unknown, and a build may report only the issues that do not depend on them.
import { bakedOf } from '../../../base/tree/startup-value.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { type KeyPath, showPath, startsWith } from '../../../base/tree/path.js';
import { literal } from '../../../base/tree/build.js';
import { mapChildren } from '../../../base/tree/walk.js';
import { disguise, HIDDEN_MESSAGE } from '../../../runtime/validate.js';
import type { FillOpening } from './input.js';
import { type Finding, findingsOf } from './issues.js';
import { type Opening, OpenValue } from './open-value.js';
import { isStuck, type LoadedValidator, Runner } from './runner.js';
import { type Trial, tryStandIns } from './stand-ins.js';

/** What a validator says of a tree that may have unknown values. */
export interface Judgement {
  readonly findings: readonly Finding[];
  /** The run that gave an output, if one did. */
  readonly accepted?: Trial | undefined;
  /** Whether that run had made-up values, so that only the parts which depend on none are true. */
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
  opening.uses.add('passed');
  return fallback;
};

const listFindings = ({ result }: Trial): Finding[] =>
  (result.issues ?? []).flatMap((issue) => findingsOf(issue));

function judgeTrial(trial: Trial): Judgement {
  const findings = listFindings(trial);
  if (trial.result.issues && findings.length === 0) {
    return { findings: [{ path: [], message: 'the validator refuses it with no reason' }] };
  }
  return { findings, accepted: trial.result.issues ? undefined : trial };
}

/** A tree in which each secret's value is changed, or left out where `change` gives nothing. */
function mapSecrets(node: Node, change: (secret: Node) => Node | undefined): Node | undefined {
  if (!(node.flags & Flag.Secret)) {
    return node;
  }
  const baked = bakedOf(node);
  if (baked && node.kind === 'startup' && node.formula.kind === 'key') {
    return { ...node, formula: { ...node.formula, baked: mapSecrets(baked, change) } };
  }
  return node.kind === 'scalar'
    ? change(node)
    : mapChildren(node, (child) => mapSecrets(child, change));
}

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

  /** Judges a tree whose open keys may yet get their variables. */
  judgeOpen(root: Node): Judgement {
    return this.#hideSecrets(root, (tree) => this.#judgeOpen(tree));
  }

  /** Judges a tree as `load` would if no further variable were set. */
  judgeAsItIs(root: Node): Judgement {
    return this.#hideSecrets(root, (tree) => judgeTrial(this.#tryBare(tree)));
  }

  /** As in `load`, a message is shown only if it is the same with other secrets, or with none. */
  #hideSecrets(root: Node, judge: (tree: Node) => Judgement): Judgement {
    const judgement = judge(root);
    if (judgement.findings.length === 0 || !(root.flags & Flag.Secret)) {
      return judgement;
    }
    const identify = ({ path, message }: Finding): string => `${showPath(path)} ${message}`;
    const others = [disguiseScalar, () => undefined].flatMap(
      (change) => judge(mapSecrets(root, change) ?? root).findings,
    );
    const safe = new Set(others.map(identify));
    const findings = judgement.findings.map((finding) =>
      safe.has(identify(finding)) ? finding : { ...finding, message: HIDDEN_MESSAGE },
    );
    return { findings };
  }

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
    // Every run is synchronous here. This one also reaches the rules that are not.
    const filled = tryStandIns(
      (fill) =>
        this.#runner.tryOnce(root, (opening, fallback) =>
          fill(opening, isKnown(fallback) ? fallback : undefined),
        ),
      ({ path }) => model.typeAt(path),
    ) as Trial;
    const outside = judgeFromOutside(bare, filled, unknown);
    if (!library.allowOpenValues) {
      return outside;
    }
    library.allowOpenValues();
    const guarded = this.#runner.tryOnce(root, keepUnknownOpen);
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
 * For a validator that we cannot look into. An issue counts if it is about a known value, and stays whether the
 * unknown ones are absent (`bare`) or made up (`filled`).
 */
function judgeFromOutside(bare: Trial, filled: Trial, unknown: readonly Opening[]): Judgement {
  if (!bare.result.issues || unknown.length === 0) {
    return judgeTrial(bare);
  }
  if (!filled.result.issues) {
    return { findings: [], accepted: filled, isMadeUp: true };
  }
  const overlap = (a: KeyPath, b: KeyPath): boolean => startsWith(a, b) || startsWith(b, a);
  const lasting = listFindings(filled);
  const findings = listFindings(bare)
    .filter(({ path }) => !unknown.some((opening) => overlap(opening.path, path)))
    .filter(({ path }) => lasting.some((other) => overlap(other.path, path)));
  return { findings };
}
