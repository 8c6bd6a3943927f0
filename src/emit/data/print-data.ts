import { toJson } from '../../tree/value.js';
import { printEnv } from './print-env.js';
import { printYaml } from './print-yaml.js';

export type DataFormat = 'json' | 'yaml' | 'env';

/** A value from `toValue` as a whole document, with its last line end. */
export function printData(value: unknown, format: DataFormat): string {
  if (format === 'json') return `${toJson(value, '  ')}\n`;
  return format === 'yaml' ? printYaml(value) : printEnv(value);
}
