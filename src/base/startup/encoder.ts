// The table that `load` follows is a set of calls into src/runtime. An encoder either prints such a
// call, for a generated module, or makes it, for a command. So both run the same table.
import { resolve } from 'node:path';
import * as types from '../../runtime/check.js';
import * as conversions from '../../runtime/conversions.js';
import * as formulas from '../../runtime/formulas.js';
import { keyValue } from '../../runtime/load.js';
import * as readers from '../../runtime/readers.js';
import * as rules from '../../runtime/rules.js';
import { type Overrides, overriddenBy, ownKey } from '../../runtime/overrides.js';
import { hideSecrets, hideValidatedSecrets, secretFile } from '../../runtime/secrets.js';
import * as formats from '../../runtime/text-formats.js';
import { validatedBy } from '../../runtime/validate.js';
import type { Host } from '../host/host.js';
import type { Node } from '../tree/node.js';
import { toValue } from '../tree/value.js';

const BUILDERS = {
 keyValue, ownKey, overriddenBy, secretFile, hideSecrets, hideValidatedSecrets, validatedBy, ...conversions,
  ...formulas,
  ...types,
  ...rules,
  ...formats,
  ...readers,
};

type Builders = typeof BUILDERS;

export interface Encoder {
  readonly call: <Name extends keyof Builders>(
    name: Name,
    ...args: Parameters<Builders[Name]>
  ) => ReturnType<Builders[Name]>;
  /** A baked value. */
  readonly value: (node: Node) => unknown;
}

/** Makes a table that can be run at once. An export stands as its text, so no module is loaded. */
export function createLiveEncoder(host: Host): Encoder {
  const readFile = (path: string): string => {
    const absolute = resolve(host.cwd, path);
    return Buffer.from(host.bytes(absolute) ?? host.missing(absolute)).toString();
  };
  const builders = { ...BUILDERS, secretFile: (names: string[]) => secretFile(names, readFile),
 overriddenBy: (overrides: Overrides) => overriddenBy(overrides, (line) => void host.startupNotes.add(line)) };
  return {
    call: (name, ...args) => Reflect.apply(builders[name], undefined, args),
    value: (node) => toValue(node, 'data'),
  };
}
