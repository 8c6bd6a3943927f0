// The generated `load` follows a table that is built from calls into src/runtime, such as
// `anInteger(atLeast(1))`. An encoder either prints each call, for a generated module, or makes it
// at once, for a command such as `bake`. So both run the same table.
//
// `load` reads environment variables when the user's program starts. `prebake bake` reads them now,
// and prints the configuration.
import { resolve } from 'node:path';
import * as types from '../../runtime/check.js';
import * as conversions from '../../runtime/conversions.js';
import * as formulas from '../../runtime/formulas.js';
import { keyValue } from '../../runtime/load.js';
import { overriddenBy, type Overrides, ownKey } from '../../runtime/overrides.js';
import * as readers from '../../runtime/readers.js';
import * as rules from '../../runtime/rules.js';
import { hideSecrets, hideValidatedSecrets, secretFile } from '../../runtime/secrets.js';
import * as formats from '../../runtime/text-formats.js';
import { validatedBy } from '../../runtime/validate.js';
import type { Host } from '../host/host.js';
import type { Node } from '../tree/node.js';
import { toValue } from '../tree/value.js';

/** The runtime's functions that a table may call. */
const BUILDERS = {
  keyValue,
  ownKey,
  overriddenBy,
  secretFile,
  hideSecrets,
  hideValidatedSecrets,
  validatedBy,
  ...conversions,
  ...formulas,
  ...types,
  ...rules,
  ...formats,
  ...readers,
};

type Builders = typeof BUILDERS;

export interface Encoder {
  /**
   * Encodes a call of a runtime function. A printing encoder's result only poses as its return
   * type.
   */
  readonly call: <Name extends keyof Builders>(
    name: Name,
    ...args: Parameters<Builders[Name]>
  ) => ReturnType<Builders[Name]>;
  /** Encodes a node as constant data. */
  readonly value: (node: Node) => unknown;
}

/**
 * The encoder that really makes the calls. A value that is a module's export is given as its text,
 * so no module is loaded.
 */
export function createLiveEncoder(host: Host): Encoder {
  const readFile = (path: string): string => {
    const absolute = resolve(host.cwd, path);
    return Buffer.from(host.bytes(absolute) ?? host.missing(absolute)).toString();
  };
  // Two functions take a last argument that sends their I/O to the host: `secretFile` reads the
  // file that `NAME_FILE` names, and `overriddenBy`, which merges a variable's JSON over the
  // configuration, prints notes.
  const builders = {
    ...BUILDERS,
    secretFile: (names: string[]) => secretFile(names, readFile),
    overriddenBy: (overrides: Overrides) =>
      overriddenBy(overrides, (line) => void host.startupNotes.add(line)),
  };
  return {
    call: (name, ...args) => Reflect.apply(builders[name], undefined, args),
    value: (node) => toValue(node, 'data'),
  };
}
