// `get(path)` and `has(path)` of the generated `current` module, which work as node-config's do.

/** A key's value. What every object inherits, such as `constructor`, is no key. */
export function valueOfKey(holder: unknown, key: string): unknown {
  const isObject = typeof holder === 'object' && holder !== null;
  return isObject && {}.hasOwnProperty.call(holder, key) ? Reflect.get(holder, key) : undefined;
}

/** The value at a path such as `db.hosts.0`. A key may itself hold dots. */
function valueAt(holder: unknown, path: string): unknown {
  for (let dot = path.indexOf('.'); holder && dot >= 0; dot = path.indexOf('.', dot + 1)) {
    const value = valueAt(valueOfKey(holder, path.slice(0, dot)), path.slice(dot + 1));
    if (value !== undefined) {
      return value;
    }
  }
  return valueOfKey(holder, path);
}

/** A configuration's top-level keys, with `get` and `has`. */
export function accessorsOf(config: object): { get: unknown; has: unknown } {
  const has = (path: string): boolean =>
    typeof path === 'string' && valueAt(config, path) !== undefined;
  const get = (path: string): unknown => {
    if (!has(path)) {
      throw new Error(`The configuration has no key ${JSON.stringify(path)}`);
    }
    return valueAt(config, path);
  };
  // Copy descriptors: the properties that hide secrets from logs are not enumerable.
  const all = {
    ...Object.getOwnPropertyDescriptors(config),
    ...Object.getOwnPropertyDescriptors({ get, has }),
  };
  return Object.freeze(Object.create(Object.prototype, all));
}
