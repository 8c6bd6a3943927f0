// The string formats that a schema may ask for, as rules for a load table (see load.ts). The build
// checks baked values with the same code.
import type { Rule } from './check.js';

export type TextFormat = 'url' | 'email' | 'date' | 'date-time' | 'uuid';

function formatRule(format: string, fits: (text: string) => boolean): Rule<string> {
  return (text) => (fits(text) ? undefined : `must be a valid ${format}`);
}

/** Whether each host of `a:1,b:2` has a valid port, or none. Options may follow a `;`. */
function hasGoodPorts(hosts: string): boolean {
  const ports = hosts.replace(/;.*|\[[^\]]*\]|\)$/g, '').split(',');
  return ports.every(
    (host) => /^[^:]*(:\d*)?$/.test(host) && Number(host.split(':')[1] ?? 0) < 65536,
  );
}

/** An unencoded `/`, `?` or `#` in a password ends the host early, and a `%` starts an escape. */
function hasGoodAuthority(scheme: string, authority: string, rest: string): boolean {
  const user = authority.slice(0, authority.lastIndexOf('@') + 1);
  // An `@` after the host suggests a cut password, except in a web URL, an option or a next URL.
  const hasLateHost = /^(?!\/\/)[^=]*@[\w.-]+(:\d+)?([/?,]|$)/.test(rest);
  const isCut = /^[^@[]*:/.test(authority) && hasLateHost && !/(http|ws)s?$/i.test(scheme);
  return !isCut && !/%(?![\da-f]{2})/i.test(user) && hasGoodPorts(authority.slice(user.length));
}

function isUrl(text: string): boolean {
  // Any scheme without slashes would let `localhost:5432` pass.
  const needsNoHost = /^(mailto|urn|data|tel|jdbc|file|sqlite3?|unix):\S+$|^git\+ssh:\/\/\S+$/i;
  const hasRelativePath = /^(?!https?:)[a-z][a-z\d+.-]+:\.\.?\/\S*$/i;
  const [, scheme, authority = '', rest = ''] =
    /^([a-z][a-z\d+.-]*):\/\/(?=[^?#])([^\s/?#]*)([/?#]\S*)?$/i.exec(text) ?? [];
  const hasHost = scheme !== undefined && hasGoodAuthority(scheme, authority, rest);
  return hasHost || needsNoHost.test(text) || hasRelativePath.test(text);
}

export function validUrl(): Rule<string> {
  return formatRule('url', isUrl);
}

export function validEmail(): Rule<string> {
  return formatRule('email', (text) => /^[^\s@]+@[^\s@.]+(\.[^\s@.]+)+$/.test(text));
}

function isDate(text: string): boolean {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

export function validDate(): Rule<string> {
  return formatRule('date', isDate);
}

export function validDateTime(): Rule<string> {
  const time =
    /^[Tt ]([01]\d|2[0-3]):[0-5]\d(:([0-5]\d|60)(\.\d+)?)?([Zz]|[+-]([01]\d|2[0-3]):?[0-5]\d)?$/;
  return formatRule('date-time', (text) => isDate(text.slice(0, 10)) && time.test(text.slice(10)));
}

export function validUuid(): Rule<string> {
  return formatRule('uuid', (text) => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text));
}

const FORMAT_RULES = {
  url: validUrl,
  email: validEmail,
  date: validDate,
  'date-time': validDateTime,
  uuid: validUuid,
};

export function hasFormat(text: string, format: TextFormat): boolean {
  return FORMAT_RULES[format]()(text) === undefined;
}
