// `lint` tells of all that may be a secret. A build fails only for what can be nothing else.
import { isLoopback } from '../host/network/loopback.js';
import { isNamedSecret, shapeOf } from './secret-looks.js';

/** Keys of these shapes are often meant for browsers, as Firebase's and Supabase's are. */
const OFTEN_PUBLIC = ['a Google API key', 'a signed token'];

/** What every sure secret has, and few other texts. */
const QUICK_SIGN = /[A-Za-z\d+]{16}|@|PRIVATE KEY|glpat-|xox.-|_pat_|sk-[ap]|SG\./;
const SHORTEST = 16;

/** A quick test that `sureSecretIn` is worth asking. */
export function mayBeSecret(text: string): boolean {
  return text.length >= SHORTEST && QUICK_SIGN.test(text);
}

/** Long, unbroken and with both letters and digits, as a generated key is and a developer's password is not. */
function hasRandomRun(text: string): boolean {
  const runs = text.match(/[A-Za-z\d+/]{20,}/g) ?? [];
  return runs.some((run) => /\d\D+\d/.test(run) && new Set(run).size >= 10);
}

/** A password for this machine or for a container, such as `@db:5432`, opens nothing that matters. */
function opensRemoteHost(url: string): boolean {
  const [, user, password, host = ''] = /:\/\/([^\s/@:]*):([^\s/@]+)@([^\s/:?,]*)/.exec(url) ?? [];
  return (
    user !== password &&
    host.includes('.') &&
    !isLoopback(host) &&
    !host.endsWith('.docker.internal')
  );
}

/** The kind of credential that a key's text surely is. */
export function sureSecretIn(name: string, text: string): string | undefined {
  const shape = shapeOf(text);
  if (shape === undefined) {
    const isSure = /secret|passw/i.test(name) && isNamedSecret(name, text) && hasRandomRun(text);
    return isSure ? 'a secret' : undefined;
  }
  if (shape === 'a URL with a password') {
    return opensRemoteHost(text) ? shape : undefined;
  }
  if (shape === 'a connection string with a password') {
    return hasRandomRun(text.replace(/^.*?(password|pwd|key)=([^;&]*).*$/is, '$2'))
      ? shape
      : undefined;
  }
  // AWS ends the keys in its manuals with EXAMPLE.
  return OFTEN_PUBLIC.includes(shape) || /[A-Z\d]EXAMPLE\b/.test(text) ? undefined : shape;
}
