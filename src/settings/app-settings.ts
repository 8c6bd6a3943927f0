import { openSettings } from './settings.js';
import type { AppSettingsOptions, Settings } from './types.js';

const FORMATS = ['json', 'json5', 'toml', 'yml', 'yaml'];

/** The ASP.NET order: `appsettings.*`, each environment's file, `appsettings.local.*`, variables, then arguments. */
export function appSettings<T = Record<string, unknown>>(options?: AppSettingsOptions): Settings<T> {
  const { name = 'appsettings', environment, formats = FORMATS, env = true, args = true, ...rest } = options ?? {};
  const environments = [environment ?? []].flat().filter((each) => each !== '' && each !== 'local');
  const stems = [name, ...[...environments, 'local'].map((part) => `${name}.${part}`)];
  // As parameters, names are neither formatted nor read as globs.
  const names = stems.flatMap((stem) =>
    [formats].flat().map((format) => `${stem}.${String(format).replace(/^\./, '')}`),
  );
  const params = { ...rest.params, ...Object.fromEntries(names.map((file, i) => [`appSettings${i}`, file])) };
  const files = names.map((_, i) => ({ file: `{appSettings${i}}`, optional: true }));
  return openSettings<T>([...files, { env }, { args }], { keyCase: 'ignore', ...rest, params });
}
