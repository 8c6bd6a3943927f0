// Serialises a schema's types to a string for the cache, and back. They may include a secret's
// default, so the string is encrypted, with the schema's source text (`original`) as the key:
// whoever can decrypt it has the secret already. A place is a range in a `Source`, which is a file.
import { Source } from '../../base/diagnostics/source.js';
import { encryptForCache, decryptFromCache } from '../../base/host/caches/conceal.js';

/** Anything with a source: a place, or a node. */
interface Placed {
  source: Source;
}

/**
 * V8's serialiser keeps cycles but loses classes. So we record the places in each `Source`, to give
 * them a real instance again when unpacking.
 */
interface Packed {
  readonly model: unknown;
  readonly places: Map<Source, Placed[]>;
}

function placesIn(model: unknown): Packed['places'] {
  const places: Packed['places'] = new Map();
  const reached = new Set([model]);
  for (const value of reached) {
    if (value instanceof Source) {
      continue;
    }
    const { source } = value as Partial<Placed>;
    if (source instanceof Source) {
      const own = places.get(source) ?? [];
      own.push(value as Placed);
      places.set(source, own);
    }
    const parts: unknown[] = value instanceof Map ? [...value].flat() : Object.values(value ?? {});
    for (const part of parts) {
      if (typeof part === 'object' && part !== null) {
        reached.add(part);
      }
    }
  }
  return places;
}

/**
 * Serialises plain data that has places in it. Returns undefined for anything else, such as a
 * default that is a function.
 */
export function packModel(model: unknown, original: string): string | undefined {
  const packed: Packed = { model, places: placesIn(model) };
  try {
    return encryptForCache(process.getBuiltinModule('node:v8').serialize(packed), original);
  } catch {
    return undefined;
  }
}

/**
 * Reverses `packModel`. Returns undefined if `original` is not the text that it was packed with.
 */
export function unpackModel(text: string, original: string): unknown {
  const bytes = decryptFromCache(text, original);
  if (!bytes) {
    return undefined;
  }
  const { model, places } = process.getBuiltinModule('node:v8').deserialize(bytes) as Packed;
  places.forEach((own, plain) => {
    const source = Object.assign(new Source(plain.name), plain);
    for (const place of own) {
      place.source = source;
    }
  });
  return model;
}
