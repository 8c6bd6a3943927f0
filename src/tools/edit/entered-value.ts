// Converts the value entered for `prebake set` from a string to a tree node of the right type, and
// keeps it out of error messages.
//
// A `FileKey` is the key in the edited file. Its `sites` say where it lands in each variant of the
// configuration, with the schema's type there. It has none if no variant reads the file.
import type { Diagnostic, DiagnosticPlace } from '../../base/diagnostics/diagnostic.js';
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { toNamedPlace, Source } from '../../base/diagnostics/source.js';
import { createScrubber, MASK } from '../../base/secrets/mask.js';
import { soundsSecret } from '../../base/secrets/secret-looks.js';
import { literal } from '../../base/tree/build.js';
import { defaultLimits } from '../../base/tree/limits.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { fromValue, toValue } from '../../base/tree/value.js';
import type { Format } from '../../stages/formats/format.js';
import { json } from '../../stages/formats/json.js';
import { parseSource } from '../../stages/formats/parse.js';
import { readPlainScalar } from '../../stages/formats/yaml/plain.js';
import { yaml } from '../../stages/formats/yaml/yaml.js';
import { coerceString } from '../../stages/mix/coerce.js';
import type { FileKey } from './file-edit.js';
import { KEPT_TAGS } from './spellings.js';
import { isNothing } from './with-value.js';

const NAME = 'the new value';

function parse(text: string, format: Format): readonly (Node | undefined)[] {
  const context = { yaml: '1.2', limits: defaultLimits, report: ignore } as const;
  return parseSource(new Source(NAME, text, { secret: true }), format, context);
}

/** Parses a value as YAML, keeping its references and tags. */
export function readEnteredYaml(text: string): Node {
  const [node, second] = parse(text, yaml);
  if (second) {
    fail('usage', 'the value must be one YAML document', second, 'remove the `---`');
  }
  return node ?? literal(null, toNamedPlace(NAME));
}

/** Infers the type from the text alone: JSON if it parses, or else a plain YAML scalar. */
function inferValue(text: string): Node {
  const at = toNamedPlace(NAME);
  const [parsed] = (/^\s*["[{]/.test(text) && tryStep(ignore, () => parse(text, json))) || [];
  // Read by YAML 1.2. `Flag.Plain` has the text written back as it was entered, unquoted.
  const node = parsed ?? readPlainScalar(text, at, false, Flag.Plain);
  // Keep `0123` and `1.10` as strings: as numbers they would lose digits.
  return text === '' || (node.kind === 'scalar' && node.flags & Flag.ChangedNumber)
    ? literal(text, at)
    : node;
}

/**
 * Whether the old value has a tag that stays when the value is replaced, such as `!Mask` or
 * `!Date`.
 */
const hasKeptTag = (old: Node | undefined): boolean =>
  old?.kind === 'tagged' && KEPT_TAGS.includes(old.tag);

/**
 * Finds the old value whose type the new one should take. `isTyped` is false for a null, a
 * reference and most tags, whose type is unknown.
 */
function findTypeModel(
  old: Node | undefined,
  { sites }: FileKey,
): { node: Node | undefined; isTyped: boolean } {
  if (old?.kind === 'tagged') {
    // Under a tag that stays (`!Mask 5`), or one on an array (`!Append [1]`), the value has the
    // type.
    const isSeenThrough = hasKeptTag(old) || old.value.kind === 'list';
    const node = isSeenThrough ? old.value : old;
    return { node, isTyped: !isNothing(node) && node.kind !== 'tagged' };
  }
  const isReference =
    old?.kind === 'scalar' && sites.length === 0 && /^\{[\w.-]+\}$/.test(String(old.value));
  return { node: old, isTyped: !isNothing(old) && !isReference };
}

/** Whether a message about the new value must not show it. */
function mayBeSecret({ path, sites }: FileKey, old: Node | undefined): boolean {
  // Any tag counts, since it may be one that makes a secret.
  const isMarked = ((old?.flags ?? 0) & (Flag.Secret | Flag.Tagged)) !== 0;
  return (
    isMarked || hasKeptTag(old) || path.some(soundsSecret) || sites.some((site) => site.isSecret)
  );
}

/**
 * Converts entered text to the schema's type, or else to the type of the value that it replaces.
 * With neither, the type is inferred from the text.
 */
export function readEnteredText(text: string, slot: FileKey, current: Node | undefined): Node {
  const declared = slot.sites.map(({ type }) => type).find((type) => type && type.kind !== 'any');
  // `written` is the value that the edited file itself has for the key.
  const old = current ?? slot.written;
  const model = findTypeModel(old, slot);
  const given = literal(text, toNamedPlace(NAME), mayBeSecret(slot, old) ? Flag.Secret : 0);
  const node =
    declared || model.isTyped
      ? coerceString(given, { type: declared, path: slot.path }, model.node)
      : inferValue(text);
  // Keep a decimal's spelling, such as `2.0`, if every format reads it the same way.
  if (
    node.kind === 'scalar' &&
    typeof node.value === 'number' &&
    /^-?(0|[1-9]\d*)\.\d+$/.test(text)
  ) {
    return literal(node.value, toNamedPlace(NAME), Flag.Plain, text);
  }
  // Parse JSON again with our own reader, which keeps big integers exact.
  const exact = node.kind === 'scalar' ? node : inferValue(text);
  return fromValue(toValue(exact, 'data'), toNamedPlace(NAME), { isLiteral: true });
}

/**
 * Matches a value that a message quotes, as in `the string "x"`. It may be derived from the entered
 * value, so all of them are masked.
 */
const DESCRIBED = /(?<=\bthe string )"(?:[^"\\]|\\.)*"|(?<=\bthe number )[\d.+-]\S*\b/g;

const splitWords = (text: string): string[] => text.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];

/**
 * Removes every trace of the value `entered` for `key` from a diagnostic. Any value given to `set`
 * may be a secret, even if no schema says so.
 */
export function hideEnteredValue(diagnostic: Diagnostic, entered: string, key: string): Diagnostic {
  const words = splitWords(entered);
  // Masks the value, in quotes or not (`inProse`), and its words, except for those of `key`.
  const scrub = createScrubber({ secrets: [entered], suspects: words, key, inProse: true });
  const hide = (text: string): string => scrub(text.replace(DESCRIBED, MASK));
  const hidePlace = ({ excerpt, ...place }: DiagnosticPlace): DiagnosticPlace => {
    const line = excerpt?.text.toLowerCase() ?? '';
    // Look only for the start of each word, since an excerpt may be cut inside one. A value with no
    // words cannot be searched for, so its excerpt is dropped.
    const isSafe = words.length > 0 && !words.some((word) => line.includes(word.slice(0, 4)));
    return excerpt && isSafe ? { ...place, excerpt } : place;
  };
  const { message, hint, places } = diagnostic;
  return {
    ...diagnostic,
    message: hide(message),
    places: places.map(hidePlace),
    ...(hint && { hint: hide(hint) }),
  };
}
