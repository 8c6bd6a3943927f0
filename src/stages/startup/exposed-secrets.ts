// Finds secrets that reach a target's output indirectly: through a reference, a module or another
// target. It runs on the finished trees, just before they are written.
//
// A target is one configuration to generate. For example, `password` may be a secret in one target,
// while another reads the same file and writes it as a plain value.
import {
  error,
  labelPlace,
  type Problem,
  type Report,
  warning,
} from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import {
  findVariableName,
  hideInExcerpts,
  isSecretVariable,
} from '../../base/secrets/mark-secret.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node, type Scalar, getWrittenText } from '../../base/tree/node.js';
import { type KeyPath, showPath } from '../../base/tree/path.js';
import { visit } from '../../base/tree/visit.js';

/**
 * A shorter secret must equal a whole value to count, since it could appear inside one by chance.
 */
const SHORTEST_FOUND = 8;

/**
 * Why each secret value is secret, by file name and then by offset. Nodes cannot be the keys, as
 * two targets may have parsed the file separately.
 */
export type SecretPlaces = Map<string, Map<number, string>>;

/** Calls `look` with each scalar that a tree would put into the output, once for each node. */
function visitWrittenScalars(
  trees: readonly Node[],
  look: (value: Scalar, path: KeyPath) => void,
): void {
  // A key that is read from a variable still writes its fallback (`baked`), unless it is secret.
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

/** A string that must not be written, and why: "the secret `a` of the target `b`". */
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
  // The variable, or the line of a `.env` file, that gave the value.
  const variable = findVariableName(value);
  if (isSecretVariable(host, variable)) {
    return `${variable}, the variable of a secret`;
  }
  return value.start < 0 ? undefined : places.get(value.source.name)?.get(value.start);
}

/**
 * Whether a string is written literally in the file that a value came from, and so did not come
 * from a variable.
 */
function isWrittenInSource({ source }: Node, text: string, host: Host): boolean {
  const { location } = source;
  // A value from a JavaScript or TypeScript module has a source with no text, so read the file.
  const isModule = source.text === '' && location !== undefined;
  return (isModule ? (host.source(location)?.text ?? '') : source.text).includes(text);
}

/**
 * Collects the secret strings that references, modules and scripts may have copied into other
 * values.
 */
function listSecretTexts(wholes: readonly Node[], exposures: Exposures): Exposure[] {
  const { host } = exposures;
  let variables = Array.from(host.secretVariables, (name) => ({
    text: host.env[name] ?? '',
    why: `${name}, the variable of a secret`,
  })).filter(({ text }) => text.length >= SHORTEST_FOUND);
  const found: Exposure[] = [];
  visitWrittenScalars(wholes, (value) => {
    const text = getWrittenText(value);
    const why = whySecret(value, exposures);
    if (why !== undefined) {
      found.push({ text, why, at: value });
    }
    // With DB_PASSWORD=postgres, `dialect: postgres` gives nothing away.
    variables = variables.filter(
      (each) => !text.includes(each.text) || !isWrittenInSource(value, each.text, host),
    );
  });
  return [...found, ...variables];
}

/**
 * Whether a string got a secret's text from elsewhere, and does not just spell the same text in its
 * own file.
 */
function carries(value: Scalar, { text }: Exposure): boolean {
  const own = getWrittenText(value);
  const holds = text.length < SHORTEST_FOUND ? own === text : own.includes(text);
  const isWritten = value.source.text.slice(value.start, value.end).includes(text);
  // `Plain` marks unquoted YAML text that is still as its file has it.
  return holds && !isWritten && !(value.flags & Flag.Plain) && typeof value.value === 'string';
}

function checkWrittenValue(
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
  const places = [value, labelPlace(carried?.at, 'the secret')];
  // Mask both values in the source lines that the diagnostic shows.
  places.forEach((place) => place && hideInExcerpts(place));
  const message = `${subject} is written to the output, though it holds ${why}`;
  const hint = 'make it a secret here too, or leave it out with `pick`';
  return { ...warning('written-secret', message, places, hint), key: showPath(path) };
}

/**
 * Reports each secret in the `written` trees. `wholes` are the same trees before the target's
 * `base` and `pick` settings cut them down to the part that is written.
 */
export function reportExposed(
  written: readonly Node[],
  wholes: readonly Node[],
  exposures: Exposures,
  report: Report,
): void {
  const texts = listSecretTexts(wholes, exposures);
  visitWrittenScalars(written, (value, path) => {
    const problem = checkWrittenValue(value, path, texts, exposures);
    if (problem) {
      report(problem);
    }
  });
}
