// The last look at what a target writes: a value that is secret by another way than its own key.
import {
  error,
  labelled,
  type Problem,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import { hideInExcerpts } from '../../base/secrets/mark-secret.js';
import { isSecretVariable, variableNameOf } from '../../base/secrets/secret-variables.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node, type Scalar, typedText } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { visit } from '../../base/tree/visit.js';

/** Shorter texts turn up inside others by chance. */
const SHORTEST_FOUND = 8;

/** Why a value is secret, by the name of its file and its start: two targets may have read the file separately. */
export type SecretPlaces = Map<string, Map<number, string>>;

/** Calls `look` with each scalar that a tree would put into the output, once for each node. */
function eachWritten(trees: readonly Node[], look: (value: Scalar, path: KeyPath) => void): void {
  const behind = (node: Node): Node | undefined =>
    node.kind === 'startup' && node.formula.kind === 'key' && !node.formula.key.secret
      ? node.formula.baked
      : undefined;
  const lookAtScalar = (node: Node, path: KeyPath): undefined => {
    if (node.kind === 'scalar' && (node.value ?? '') !== '') {
      look(node, path);
    }
  };
  visit(trees, lookAtScalar, { once: true, behind });
}

/** A text that must not be written, and why it is secret: "is the secret `a` of the target `b`". */
interface Exposure {
  readonly text: string;
  readonly why: string;
  readonly at?: Place;
}

export interface Exposures {
  readonly host: Host;
  readonly places: SecretPlaces;
  /** The name of the target that is written. */
  readonly target: string;
}

function whySecret(value: Scalar, { host, places }: Exposures): string | undefined {
  const variable = variableNameOf(value);
  if (isSecretVariable(host, variable)) {
    return `${variable}, the variable of a secret`;
  }
  return value.start < 0 ? undefined : places.get(value.source.name)?.get(value.start);
}

/** Whether a text stands in the file that gave a value, and so is not there because a variable has it. */
function isTypedIn({ source }: Node, text: string, host: Host): boolean {
  const { location } = source;
  const isModule = source.text === '' && location !== undefined;
  return (isModule ? (host.source(location)?.text ?? '') : source.text).includes(text);
}

/** The texts of secrets that references, modules and scripts may have carried into other values. */
function secretTexts(wholes: readonly Node[], exposures: Exposures): Exposure[] {
  const { host } = exposures;
  let variables = Array.from(host.secretVariables, (name) => ({
    text: host.env[name] ?? '',
    why: `${name}, the variable of a secret`,
  })).filter(({ text }) => text.length >= SHORTEST_FOUND);
  const found: Exposure[] = [];
  eachWritten(wholes, (value) => {
    const text = typedText(value);
    const why = whySecret(value, exposures);
    if (why !== undefined) {
      found.push({ text, why, at: value });
    }
    // With DB_PASSWORD=postgres, `dialect: postgres` gives nothing away.
    variables = variables.filter(
      (each) => !text.includes(each.text) || !isTypedIn(value, each.text, host),
    );
  });
  return [...found, ...variables];
}

function carries(value: Scalar, { text }: Exposure): boolean {
  const own = typedText(value);
  const holds = text.length < SHORTEST_FOUND ? own === text : own.includes(text);
  const isTyped = value.source.text.slice(value.start, value.end).includes(text);
  return holds && !isTyped && !(value.flags & Flag.Plain) && typeof value.value === 'string';
}

function problemOf(
  value: Scalar,
  path: KeyPath,
  texts: readonly Exposure[],
  exposures: Exposures,
): Problem | undefined {
  const subject = `${describePath(path)} of the target \`${exposures.target}\``;
  if (value.flags & Flag.Secret || isSecretVariable(exposures.host, value.source.variable)) {
    const message = `${subject} is made from a secret's variable, so it cannot be written`;
    return error(
      'written-secret',
      message,
      value,
      'refer to the secret key instead, or make this key a secret',
    );
  }
  const own = whySecret(value, exposures);
  const carried = own === undefined ? texts.find((each) => carries(value, each)) : undefined;
  const why = own ?? carried?.why;
  if (why === undefined) {
    return undefined;
  }
  const places = [value, labelled(carried?.at, 'the secret')];
  places.forEach((place) => place && hideInExcerpts(place));
  const message = `${subject} is written to the output, though it holds ${why}`;
  const hint = 'make it a secret here too, or leave it out with `pick`';
  return { ...warning('written-secret', message, places, hint), key: showPath(path) };
}

/** Reports each secret in `written`, the parts of the trees `wholes` that `base` and `pick` leave. */
export function reportExposed(
  written: readonly Node[],
  wholes: readonly Node[],
  exposures: Exposures,
  report: Report,
): void {
  const texts = secretTexts(wholes, exposures);
  eachWritten(written, (value, path) => {
    const problem = problemOf(value, path, texts, exposures);
    if (problem) {
      report(problem);
    }
  });
}
