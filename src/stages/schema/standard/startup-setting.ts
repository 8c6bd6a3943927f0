import { extname } from 'node:path';
import { fail, labelled } from '../../../base/diagnostics/problem.js';
import type { Place } from '../../../base/diagnostics/source.js';
import type { Host } from '../../../base/host/host.js';
import { isInside } from '../../../base/host/locations.js';
import type { Target } from '../../project/project.js';

const MODULE_FORMS = ['ts', 'js', 'cjs'];

/** Refuses a target with `validateAtStartup` whose `load` could not run the validator in `file`. */
export function checkStartupSetting(target: Target, file: string, setting: Place): void {
  const [picked] = target.pick ?? [];
  if (picked) {
    const message =
      '`validateAtStartup` cannot go with `pick`, since the validator needs the keys that `pick` leaves out';
    fail(
      'bad-option',
      message,
      [setting, picked.at],
      'give this target a schema of only its own keys',
    );
  }
  if (!target.emit) {
    return;
  }
  const forms = target.emit.filter(
    (item) => item.kind === 'scalar' && MODULE_FORMS.includes(String(item.value)),
  );
  if (forms.length === 0) {
    const message =
      '`validateAtStartup` needs a module that can import the validator, but the target emits none';
    fail('bad-option', message, [setting, target.emit[0]], 'add `ts`, `js` or `cjs` to `emit`');
  }
  const javaScript = forms.find((item) => item.kind === 'scalar' && item.value !== 'ts');
  // `importExtension: ts` says that the program's runtime reads TypeScript.
  if (javaScript && extname(file).includes('ts') && target.importExtension !== 'ts') {
    const message =
      '`validateAtStartup` makes `load` import the validator, but JavaScript cannot import TypeScript';
    const places = [setting, labelled(javaScript, 'this form is JavaScript')];
    fail('bad-option', message, places, 'emit `ts`, or write the schema in JavaScript');
  }
}

/** Loads a validator's module, and fails if that imports the target's output, which imports it in turn. */
export function refuseImportCircle<T>(
  { host, target, at }: { host: Host; target: Target; at: Place },
  load: () => T,
): T {
  const listGenerated = (): string[] =>
    host.inputs.listPaths('file').filter((path) => isInside(target.out, path));
  const before = listGenerated();
  try {
    return load();
  } finally {
    // Such a module is likely to fail as it loads, with a message that explains nothing.
    const imported = listGenerated().find((path) => !before.includes(path));
    if (imported) {
      const message = `with \`validateAtStartup\` the output imports the schema's module, so that cannot import ${host.nameOf(imported)}`;
      fail('bad-schema', message, at, 'move the schema to a module of its own');
    }
  }
}
