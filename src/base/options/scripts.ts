// Reads the `scripts` of the project file: named commands, whose output a configuration can use as
// a value (`$[commit]`). Nothing is run here.
import { fail } from '../diagnostics/problem.js';
import type { Place } from '../diagnostics/source.js';
import { suggestName } from '../diagnostics/wording.js';
import type { Node } from '../tree/node.js';
import { SettingFields, failWrongSetting, readSettingText } from './fields.js';

export interface DeclaredScript {
  /** How messages name it: "the script `commit`". */
  readonly what: string;
  readonly declared: Node;
  readonly words: readonly string[];
  readonly timeout: number;
}

/** In milliseconds. */
const DEFAULT_TIMEOUT = 10_000;

/**
 * The words of a command. Quotes group; nothing else is special, so a Windows path stays as it is.
 */
function splitCommand(node: Node, what: string): string[] {
  if (node.kind === 'list') {
    return node.items.map((item) => readSettingText(item, `each word of ${what}`));
  }
  const words = readSettingText(node, what).match(/(?:[^\s"']|"[^"]*"|'[^']*')+|["']/g) ?? [];
  if (words.some((word) => word === '"' || word === "'")) {
    fail(
      'bad-option',
      `a quote in ${what} is not closed`,
      node,
      'close it, or write the command as an array of words',
    );
  }
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

function readScript(node: Node, what: string): { words: string[]; timeout: number } {
  const fields =
    node.kind === 'mapping' ? new SettingFields(node, what, ['command', 'timeout']) : undefined;
  const command = fields ? fields.get('command') : node;
  const words = command ? splitCommand(command, what) : [];
  if (!words[0]) {
    failWrongSetting(
      command ?? node,
      what,
      'a command',
      'write a string, an array of words, or `{ command, timeout }`',
    );
  }
  return { words, timeout: fields?.int('timeout', 1) ?? DEFAULT_TIMEOUT };
}

/**
 * Reads the script that the user named at `at`. If there is none, `otherwise` ends the error's
 * hint.
 */
export function readDeclaredScript(
  alias: string,
  scripts: ReadonlyMap<string, Node>,
  at: Place,
  otherwise = '',
): DeclaredScript {
  const declared = scripts.get(alias);
  if (!declared) {
    const hint = `declare it under \`scripts\` in the project file${otherwise}`;
    fail(
      'script',
      `there is no script \`${alias}\``,
      at,
      suggestName(alias, scripts.keys()) ?? hint,
    );
  }
  const what = `the script \`${alias}\``;
  return { what, declared, ...readScript(declared, what) };
}
