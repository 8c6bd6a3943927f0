// The built-in formats, and how a file name, a URL or a content type selects one.
import { isUrl } from '../../base/host/locations.js';
import { dotenv } from './dotenv.js';
import type { Format, Formats } from './format.js';
import { configparser, ini } from './ini.js';
import { json, json5 } from './json.js';
import { properties } from './properties.js';
import { toml } from './toml.js';
import { yaml } from './yaml/yaml.js';

export const builtInFormats: Formats = new Map([
  ['.yaml', yaml],
  ['.yml', yaml],
  ['.json', json],
  ['.jsonc', json],
  ['.jsn', json],
  ['.json5', json5],
  ['.fr_config', json5],
  ['.fr_schema', json5],
  ['.toml', toml],
  ['.ini', ini],
  ['.configparser', configparser],
  ['.env', dotenv],
  ['.properties', properties],
]);

/** Also knows `app.yaml.example` and `.env.local`. */
function findByFileName(path: string, formats: Formats): Format | undefined {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
  // The longest extension wins, since a plugin's may have several dots.
  for (const stem of [name, name.replace(/\.(example|sample|dist)$/, '')]) {
    for (let dot = stem.indexOf('.'); dot >= 0; dot = stem.indexOf('.', dot + 1)) {
      const format = formats.get(stem.slice(dot));
      if (format) {
        return format;
      }
    }
  }
  return name.startsWith('.env.') ? formats.get('.env') : undefined;
}

function findByFormatName(name: string, formats: Formats): Format | undefined {
  return (
    formats.get(`.${name}`) ??
    [...formats.values()].find((format) => format.name.toLowerCase() === name)
  );
}

const CONTENT_TYPE = /^(?:application|text)\/(?:[\w.-]+\+|x-java-|x-)?([\w-]+)\s*(?:;|$)/;

/**
 * The format of a file name or path, a URL, a content type, an extension or a format's own name, in
 * any case.
 */
export function findFormat(name: string, formats: Formats): Format | undefined {
  const lower = name.trim().toLowerCase();
  if (isUrl(lower)) {
    return findByFileName(lower.replace(/[?#].*$/s, '').replace(/^.*?\/\/[^/]*/s, ''), formats);
  }
  const subtype = CONTENT_TYPE.exec(lower)?.[1];
  return subtype === undefined
    ? (findByFileName(lower, formats) ?? findByFormatName(lower, formats))
    : findByFormatName(subtype, formats);
}
