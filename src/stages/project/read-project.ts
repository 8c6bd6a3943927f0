// Reads the parsed project file into a `Project`, and fails at the line of any bad setting. A
// project has targets, each of which is one configuration to generate. Its `edition` selects a set
// of default behaviours.

import { type Code, CODES } from '../../base/diagnostics/codes.js';
import { fail, mapAll } from '../../base/diagnostics/problem.js';
import { toNamedPlace } from '../../base/diagnostics/source.js';
import { JUST_WARN, LEVELS, type WarningPolicy } from '../../base/diagnostics/warning-policy.js';
import type { Host } from '../../base/host/host.js';
import { SettingFields, listSettingItems, readSettingText } from '../../base/options/fields.js';
import { RUN_OPTIONS } from '../../base/options/options.js';
import { mapping } from '../../base/tree/build.js';
import { defaultLimits, type Limits } from '../../base/tree/limits.js';
import type { Node } from '../../base/tree/node.js';
import { type Edition, EDITIONS, type PlacedSetting, type Project } from './project.js';
import { readParameters, readTarget } from './read-target.js';

const WARNING_KEYS = ['warnings', 'ignoreWarnings'];
/** The values of `warnings` that apply to every code. */
export const LEVELS_FOR_ALL = ['error', 'warn'] as const;

/** Reads an object whose keys are diagnostic codes. */
function byCode<T>(
  node: Node | undefined,
  what: string,
  read: (fields: SettingFields, code: Code) => T | undefined,
): Map<Code, T> {
  // `SettingFields` fails on a key that is not in its third argument. `what` names the object in
  // that error.
  const fields = node && new SettingFields(node, what, CODES);
  const values = new Map<Code, T>();
  for (const code of CODES) {
    const value = fields && read(fields, code);
    if (value !== undefined) {
      values.set(code, value);
    }
  }
  return values;
}

/**
 * Reads `warnings` and `ignoreWarnings`. By default, edition 2 treats every warning except advice
 * as an error. Advice is a warning that by default never fails the build.
 */
function readWarnings(
  fields: SettingFields,
  edition: Edition,
  projectFile: string | undefined,
): WarningPolicy {
  const node = fields.get('warnings');
  const levels = node?.kind === 'mapping' ? node : undefined;
  const forAll = levels ? undefined : fields.choice('warnings', LEVELS_FOR_ALL);
  return {
    usual: forAll ?? edition.warnings,
    advice: forAll ?? 'warn',
    byCode: byCode(levels, '`warnings`', (own, code) => own.choice(code, LEVELS)),
    ignored: byCode(fields.get('ignoreWarnings'), '`ignoreWarnings`', (own, code) =>
      own.texts(code),
    ),
    projectFile,
  };
}

/** The settings that the library takes as options too. */
export const SHARED_KEYS = ['scripts', 'functions', 'limits'];
export const PROJECT_KEYS = [
  'edition',
  'params',
  'targets',
  'plugins',
  'emptyVariables',
  ...SHARED_KEYS,
  ...WARNING_KEYS,
  '$schema',
];
export const PROJECT_CHOICES = { edition: ['1', '2'] } as const;

function readLimits(node: Node | undefined): Limits {
  if (!node) {
    return defaultLimits;
  }
  const fields = new SettingFields(node, '`limits`', Object.keys(defaultLimits));
  const read = (name: keyof Limits): number => {
    const size = /^(\d+) ?([KMG])iB$/.exec(fields.text(name) ?? '');
    if (!size && /^\d.*b$/i.test(fields.text(name) ?? '')) {
      const hint = 'write it as in `64 MiB`, with KiB, MiB or GiB';
      fail('bad-option', `\`${name}\` has a unit that is not known`, fields.get(name), hint);
    }
    return size
      ? Number(size[1]) * 1024 ** ' KMG'.indexOf(size[2] ?? ' ')
      : (fields.int(name, 1) ?? defaultLimits[name]);
  };
  return {
    fileSize: read('fileSize'),
    depth: read('depth'),
    values: read('values'),
    textSize: read('textSize'),
    variants: read('variants'),
  };
}

function givenTexts(node: Node | undefined, what: string): PlacedSetting<string>[] {
  return listSettingItems(node).map((item) => ({ value: readSettingText(item, what), at: item }));
}

/**
 * Reads the project-wide settings of a project file or a library call, into a project with no
 * targets.
 */
export function readSettings(fields: SettingFields, root: string): Project {
  const [scripts, functions] = [fields.get('scripts'), fields.get('functions')];
  return {
    root,
    file: undefined,
    edition: EDITIONS[fields.choice('edition', PROJECT_CHOICES.edition) ?? 1],
    targets: [],
    plugins: givenTexts(fields.get('plugins'), 'a plugin'),
    scripts: scripts ? new SettingFields(scripts, '`scripts`').node.entries : new Map(),
    functions: functions && givenTexts(functions, 'a function'),
    limits: readLimits(fields.get('limits')),
    // `readProject` replaces this with the project file's own policy.
    warnings: JUST_WARN,
  };
}

/**
 * Reads a project file's tree. Without a file, or without `targets`, the project has one target
 * named `config`.
 */
export function readProject(tree: Node | undefined, file: string | undefined, host: Host): Project {
  const at = tree ?? toNamedPlace(file === undefined ? 'the default target' : host.nameOf(file));
  const fields = new SettingFields(
    tree ?? mapping(new Map(), at),
    'the project file',
    PROJECT_KEYS,
  );
  const node = fields.get('targets');
  const declared = node
    ? new SettingFields(node, '`targets`').node.entries
    : new Map([['config', mapping(new Map(), at)]]);
  if (declared.size === 0) {
    fail(
      'bad-option',
      '`targets` is empty',
      node,
      'add one, as in `config: { recipe: recipe.yml }`',
    );
  }
  const params = readParameters(fields, host);
  const settings = readSettings(fields, host.root);
  const { edition } = settings;
  const emptyVariables = fields.choice('emptyVariables', RUN_OPTIONS.emptyVariables);
  // `mapAll` goes on after a bad target, and then throws the problems of all of them.
  const targets = mapAll(declared, ([name, node]) => {
    const target = readTarget(name, node, host, params);
    return { ...target, edition, options: { emptyVariables, ...target.options } };
  });
  const warnings = readWarnings(fields, edition, file && host.nameOf(file));
  return { ...settings, file, targets, warnings };
}
