// The flags of `bake` that set a target's mixing options: `--lists append`, `--no-coerce`.
//
// `bake` prints one configuration (a target). Mixing is the merging of its files, each a layer over
// the earlier ones. `RUN_OPTIONS` lists the values that each option allows.
import { type Command, Option } from 'commander';
import type { Place } from '../base/diagnostics/source.js';
import { SettingFields } from '../base/options/fields.js';
import { readOptions, RUN_OPTIONS, type RunOptions } from '../base/options/options.js';
import { fromValue } from '../base/tree/value.js';

const MEANINGS: Record<keyof RunOptions, string> = {
  objects: 'an object over an object',
  lists: 'an array over an array',
  nulls: 'a null over a value',
  newKeys: 'a key that no earlier layer has',
  keyCase: 'how keys are matched',
  splitKeys: 'nest top-level keys such as a:b, a__b and a.b',
  coerce:
    "give strings from environment variables, arguments and untyped formats their keys' types",
  references: 'the syntax of references',
  yaml: 'the version of YAML',
  precedence: 'which layer wins',
  eager: 'resolve references before each next layer',
  strict: 'fail a condition whose parameter is not given',
  unknownKeys: 'a key that the schema lacks',
  emptyVariables: 'an environment variable that is set to nothing',
};

/** Gives a command a flag for each option of a target. */
export function addOptionFlags(command: Command): void {
  command.optionsGroup('Mixing:');
  for (const [name, meaning] of Object.entries(MEANINGS)) {
    const flag = name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
    const choices: readonly (string | boolean)[] = RUN_OPTIONS[name as keyof RunOptions];
    if (choices.includes(true)) {
      command.option(`--${flag}`, meaning).option(`--no-${flag}`, 'do not');
    } else {
      command.addOption(new Option(`--${flag} <how>`, meaning).choices(choices.map(String)));
    }
  }
}

export function readOptionFlags(flags: object, at: Place): RunOptions {
  const given = Object.entries(flags).filter(([name]) => name in MEANINGS);
  return readOptions(
    new SettingFields(fromValue(Object.fromEntries(given), at), 'the flags'),
    RUN_OPTIONS,
  );
}
