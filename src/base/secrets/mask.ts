// Hides secrets in a message, which may quote a value that proved to be secret only later.

/** What stands for a secret value wherever one would be shown. */
export const MASK = '<****>';

/**
 * Matches the places where a message may quote a value: in backticks or quotes; as a YAML tag,
 * alias or anchor, which is how an unquoted secret such as `!x9` is read; and after "the number".
 */
const QUOTATION = new RegExp(
  [
    /`([^`]+)`|"((?:[^"\\]|\\.)+)"|(?<!\w)'([^'\s]+)'/.source,
    /(?<!\S)(?!!(?:Mask|Runtime|Sub|Env|Ref|\w*Parse\w+)\b)[!*&]\S*[^\s,.?]/.source,
    /(?<=\bthe number )[\d.+-]\S*\b/.source,
  ].join('|'),
  'g',
);
/** A shorter secret would be found inside ordinary words. */
const SHORTEST_IN_PROSE = 6;

const splitWords = (text: string): string[] => text.toLowerCase().match(/[\p{L}\d_-]{3,}/gu) ?? [];

export interface Scrubbing {
  /** A quotation is hidden if it is a part of one of these, or shares a word with one. */
  readonly secrets: readonly string[];
  /** Texts that may hold a secret, such as a whole line. Only their words count. */
  readonly suspects?: readonly string[];
  /** The key that the message is about, whose words may be shown. */
  readonly key?: string;
  /** Also hides a whole secret outside quotes, for a message that a library has worded. */
  readonly inProse?: boolean;
}

/**
 * Gives a function that takes the secrets out of a message. With the secret `hunter2`, it turns
 * `found "hunter2"` into `found <****>`.
 */
export function createScrubber({
  secrets,
  suspects = [],
  key = '',
  inProse,
}: Scrubbing): (text: string) => string {
  if (secrets.length + suspects.length === 0) {
    return (text) => text;
  }
  const words = new Set([...secrets, ...suspects].flatMap(splitWords));
  splitWords(key).forEach((word) => words.delete(word));
  const isSecret = (quoted: string): boolean =>
    (quoted !== key && secrets.some((secret) => secret.includes(quoted))) ||
    splitWords(quoted).some((word) => words.has(word));
  const whole = secrets.filter(
    (secret) => inProse && secret.length >= SHORTEST_IN_PROSE && !key.includes(secret),
  );
  return (text) =>
    whole.reduce(
      (rest, secret) => rest.replaceAll(secret, MASK),
      text.replace(QUOTATION, (all, a?: string, b?: string, c?: string) =>
        isSecret(a ?? b ?? c ?? all) ? MASK : all,
      ),
    );
}
