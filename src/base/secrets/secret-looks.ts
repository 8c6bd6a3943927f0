// Decides whether a value that is not declared secret looks like one, by its key's name and its
// text. `suspectSecret` is the entry point, and each caller chooses how sure it must be.
import { isLoopback } from '../host/network/loopback.js';
import { toVariableName } from '../tree/path.js';

/**
 * - `possible`: the value is masked in messages. `token: changeme` is one.
 * - `likely`: `lint` and `init` name it. `dbPassword: hunter2` is one.
 * - `sure`: it can be nothing else, so it fails a build. A GitHub token is one.
 */
export type Suspicion = 'possible' | 'likely' | 'sure';

/** Shapes that only a credential has. Each repetition is bounded, so a long text is quick too. */
const SHAPES: readonly (readonly [what: string, shape: RegExp])[] = [
  ['a private key', /-----BEGIN [A-Z ]{0,20}PRIVATE KEY[A-Z ]{0,10}-----\s{0,40}[\w+/:,\s-]{20}/],
  ['an AWS access key', /\b(?:AKIA|ASIA)[A-Z\d]{16}\b/],
  ['a GitHub token', /\b(?:gh[pousr]_[A-Za-z\d]{30}|github_pat_\w{30})/],
  ['a GitLab token', /\bglpat-[\w-]{20}/],
  ['an npm token', /\bnpm_[A-Za-z\d]{36}\b/],
  ['a Slack token', /\bxox[abeprs]-\d[\w-]{10}/],
  ['a Slack webhook', /\bhooks\.slack\.com\/services\/T\w{6,20}\/B\w{6,20}\/\w{16}/],
  ['a Stripe key', /\b(?:[rs]k_(?:live|test)|whsec)_[A-Za-z\d]{16}/],
  ['a Google API key', /\bAIza[\w-]{35}/],
  ['a SendGrid key', /\bSG\.[\w-]{22}\.[\w-]{43}/],
  ['an API key', /\bsk-(?:(?:ant|proj)-[\w-]{32}|[A-Za-z\d]{32})/],
  ['a signed token', /\beyJ[\w-]{8,2000}\.eyJ[\w-]{8,8000}\.[\w-]{16}/],
];

/** Keys of these shapes are often meant for browsers, as Firebase's and Supabase's are. */
const OFTEN_PUBLIC = ['a Google API key', 'a signed token'];

/** Texts with a password inside, which is the pattern's first group. */
const HOLDERS = [
  {
    what: 'a URL with a password',
    shape: /:\/\/[^\s/@:]{0,200}:([^\s/@]{1,500})@/,
    isSure: (text: string) => opensRemoteHost(text),
  },
  {
    what: 'a connection string with a password',
    shape: /[;&?] ?(?:password|pwd|accountkey|sharedaccesskey)=([^;&\s]{1,500})/i,
    isSure: (text: string) => hasRandomRun(/(?:password|pwd|key)=([^;&]*)/i.exec(text)?.[1] ?? ''),
  },
  { what: 'a credential', shape: /^(?:Bearer|Basic) ([\w+/=.~-]{16,})$/, isSure: () => true },
];

/** Texts that only stand for a secret: `xxxx`, `<token>`, `${TOKEN}`, `changeme`, `none`. */
const PLACEHOLDER = [
  /^\W*$|^(.)\1*$|x{4}|\*{3}|\.\.\./i,
  /^<.*>$|^\[.*\]$|^__.*__$|^%.*%$|^@.*@$|^\$[A-Z_]+$|\{[\w\s.:$-]+\}|\$[{([]|^ENC[[(]|^\{cipher\}/,
  /change[-_ ]?(me|this|it)|replace|placeholder|redacted|(^|[^a-z])(todo|tbd|fixme|your|example|sample|dummy|fake|mock|insert)([^a-z]|$)/i,
  /^(my[-_]?)?(pass(word)?|secret|token|(api|secret)[-_]?key|key|test|none|null|unset|empty|true|false|yes|no|on|off|n\/a|(dis|en)abled|auto|default|required|optional)$/i,
];

const isPlaceholder = (text: string): boolean => PLACEHOLDER.some((pattern) => pattern.test(text));

/**
 * Long, unbroken and with both letters and digits, as a generated key is and a developer's password
 * is not.
 */
function hasRandomRun(text: string): boolean {
  const runs = text.match(/[A-Za-z\d+/]{20,}/g) ?? [];
  return runs.some((run) => /\d\D+\d/.test(run) && new Set(run).size >= 10);
}

/**
 * Whether a URL's password is for a real server. One for localhost or a container (`@db:5432`) is a
 * development password.
 */
function opensRemoteHost(url: string): boolean {
  const [, user, password, host = ''] = /:\/\/([^\s/@:]*):([^\s/@]+)@([^\s/:?,]*)/.exec(url) ?? [];
  return (
    user !== password &&
    host.includes('.') &&
    !isLoopback(host) &&
    !host.endsWith('.docker.internal')
  );
}

/** The kind of credential that a text holds, if it has a well-known shape. */
function matchShape(text: string): { what: string; isSure: boolean } | undefined {
  // AWS ends the keys in its manuals with EXAMPLE.
  const isExample = /[A-Z\d]EXAMPLE\b/.test(text);
  // The first shape that matches, unless the match is filler, such as `ghp_xxxxxxxx…`.
  const [what] =
    SHAPES.find(([, shape]) => !/^$|x{8}|0{12}/i.test(shape.exec(text)?.[0] ?? '')) ?? [];
  if (what !== undefined) {
    return { what, isSure: !OFTEN_PUBLIC.includes(what) && !isExample };
  }
  const holder = HOLDERS.find(({ shape }) => !isPlaceholder(shape.exec(text)?.[1] ?? ''));
  return holder && { what: holder.what, isSure: holder.isSure(text) };
}

// Only the end of a name counts: `tokenUrl` and `passwordMinLength` are about a secret, but are not
// secrets. These patterns match the name in UPPER_SNAKE_CASE.
const SECRET_NAME =
  /(^|_)(PASS|PWD|CREDENTIALS?)$|^APP_KEY$|(PASSWORD|PASSWD|PASSPHRASE|SECRET|TOKEN|(API|ACCESS|PRIVATE|SIGNING|SECRET|ENCRYPTION|MASTER|LICENSE)_?KEY)$/;
const NO_SECRET_NAME =
  /(^|_)(EXISTING|PULL|TLS|PUBLIC|PUBLISHABLE|PROXY_PASS|(BOS|EOS|PAD|UNK|SEP|MASK|STOP|DESIGN|PAGE)_TOKEN|RESET|FORGOT|CHANGE|CONFIRM|USE|REQUIRE|ENABLE|ALLOW|SHOW)(_|$)/;

/**
 * Values that are not the secret itself: a URL or path, a variable or header name, a duration,
 * prose.
 */
const NO_SECRET_VALUE = [
  /^[a-z][\w+.-]*:\/\/|^(arn|vault|file|env|classpath|ssm):|^(\.{0,2}|~)[\\/][\w./\\-]*$|^[\w./\\-]+\.(pem|key|json|txt|p12|pfx|jks|ya?ml)$/i,
  /^[A-Z]+(_[A-Z]+)+$|^[Xx](-[A-Za-z]+)+$|^\d+ ?(ms|[smhd])$|^(include|omit|same-origin)$/,
  /^\p{L}[\p{L}\d'’(),.:!?-]*( [\p{L}\d'’(),.:!?-]+)+$/u,
];

const SHORTEST = 4;

/** Whether a key's name says that it is a secret, and its text could be one. */
function isNamedSecret(name: string, text: string): boolean {
  if (text.length < SHORTEST) {
    return false;
  }
  const words = toVariableName([name]);
  if (!SECRET_NAME.test(words) || NO_SECRET_NAME.test(words)) {
    return false;
  }
  // A number under `token` or `secret` is a count or a time.
  if (/^\d+$/.test(text) && !/PASS|PWD/.test(words) && text.length < 12) {
    return false;
  }
  return !isPlaceholder(text) && !NO_SECRET_VALUE.some((pattern) => pattern.test(text));
}

// Wider than `SECRET_NAME` on purpose: masking a harmless value costs little, but a false alarm
// costs a build.
const MAYBE_SECRET_NAME =
  /pass(word|wd|phrase)?$|pwd|secret|token|(api|access|private|signing)[_-]?key|credential/i;

/** Whether a key's name alone makes its value a `possible` secret. */
export function soundsSecret(name: string): boolean {
  return MAYBE_SECRET_NAME.test(name) || SECRET_NAME.test(toVariableName([name]));
}

/** A cheap pattern that every `sure` secret matches, and few other strings do. */
const QUICK_SIGN = /[A-Za-z\d+]{16}|@|PRIVATE KEY|glpat-|xox.-|_pat_|sk-[ap]|SG\./;
const SHORTEST_SURE = 16;

/** A quick first test for a build, which asks about every string: a `sure` secret passes it. */
export function maySurelyBeSecret(text: string): boolean {
  return text.length >= SHORTEST_SURE && QUICK_SIGN.test(text);
}

/**
 * What kind of secret a value looks like, such as "a GitHub token", or `undefined` if the suspicion
 * is below `threshold`. Pass `''` as the name to judge the text alone.
 */
export function suspectSecret(
  name: string,
  text: string,
  threshold: Suspicion,
): string | undefined {
  if (threshold === 'sure' && !maySurelyBeSecret(text)) {
    return undefined;
  }
  const shape = matchShape(text);
  if (shape) {
    return shape.isSure || threshold !== 'sure' ? shape.what : undefined;
  }
  if (threshold === 'possible') {
    return soundsSecret(name) ? 'a secret' : undefined;
  }
  const isEnough = threshold === 'likely' || (/secret|passw/i.test(name) && hasRandomRun(text));
  return isEnough && isNamedSecret(name, text) ? 'a secret' : undefined;
}
