// The formats that a string may have, as rules of `load`'s table. The build checks by the same.
import type { Rule } from './check.js';

export type TextFormat = 'url' | 'email' | 'date' | 'date-time' | 'uuid';

function formatRule(format: string, fits: (text: string) => boolean): Rule<string> {
  return (text) => (fits(text) ? undefined : `must be a valid ${format}`);
}

function isUrl(text: string): boolean {
  const hasSlashes = /^[a-z][a-z\d+.-]*:(\/\/[^\s/?#]\S*|\/\/\/\S*)$/i;
  // Any scheme without slashes would let `localhost:5432` pass.
  const needsNone = /^(mailto|urn|data|tel|jdbc|file|sqlite3?|unix):\S+$/i;
  const hasRelativePath = /^(?!https?:)[a-z][a-z\d+.-]+:\.\.?\/\S*$/i;
  return [hasSlashes, needsNone, hasRelativePath].some((form) => form.test(text));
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
