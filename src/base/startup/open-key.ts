import type { Key, Reader } from '../../runtime/load.js';
import type { KeyUse } from '../tree/startup-value.js';
import { takesEmptyText } from '../types/read-text.js';
import { typeLike, typeRead } from '../types/type-like.js';
import type { StartupKey, Type } from '../types/type.js';
import type { Encoder } from './encoder.js';
import type { TypeTable } from './type-table.js';

/** A start-up key as it may be written. */
export interface OpenKey extends KeyUse {
  readonly type: Type;
}

/** Takes away the baked value of a secret: this is the one way in which a baked value reaches the output. */
export function openKey(use: KeyUse): OpenKey {
  const { key, baked } = use;
  const type = key.type ?? (key.reading ? typeRead(key.reading, baked) : typeLike(baked));
  return { ...use, baked: key.secret ? undefined : baked, type };
}

function encodeReader({ reading, merges }: StartupKey, { call }: Encoder): Reader | undefined {
  const format = reading?.format;
  if (format === 'text') {
    return undefined;
  }
  if (format === undefined) {
    return merges ? call('mergingJson') : undefined;
  }
  return format === 'json' || format === 'yaml'
    ? call('byJsonFormat', format)
    : call('byFormat', format);
}

/** A key as the runtime takes it, less its fallback. Its options pass through whole. */
export function encodeKey({ key, type }: OpenKey, encoder: Encoder, types: TypeTable): Key {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- what only the build needs
  const { path, description, place, emptyIsUnset, separator, merges, reading, files, ...options } =
    key;
  const keepsEmpty = !emptyIsUnset && takesEmptyText(type);
  const all = {
    // These come first in the table.
    ...{ env: key.env, aliases: key.aliases, type },
    ...options,
    // A format alone decides the value.
    type: types.encode(reading ? typeRead(reading, undefined) : type, key),
    keepsEmpty,
    file: files && encoder.call('secretFile', [...files]),
    reader: encodeReader(key, encoder),
  };
  // A reviewer need not read what does not hold.
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value)) as unknown as Key;
}
