// Reads settings (of the project file, an ingredient or a tag) out of parsed nodes, and reports a
// wrong one as a `bad-option` error at its place.
import { error, fail, Failure } from '../diagnostics/problem.js';
import { formatNameList, suggestName } from '../diagnostics/wording.js';
import { getKeyPlace } from '../tree/build.js';
import { describeNode } from '../tree/describe.js';
import { isNull, type Mapping, type Node, getWrittenText } from '../tree/node.js';
import { type KeyPath, toPath } from '../tree/path.js';

export function failWrongSetting(node: Node, what: string, wanted: string, hint?: string): never {
  fail('bad-option', `${what} must be ${wanted}, but it is ${describeNode(node)}`, node, hint);
}

/** A setting's text as it was written. Fails unless it is a scalar other than null. */
export function readSettingText(node: Node, what: string): string {
  if (node.kind === 'scalar' && node.value !== null) {
    return getWrittenText(node);
  }
  return failWrongSetting(
    node,
    what,
    'a string',
    node.kind === 'mapping' ? 'put quotes around a string that starts with `{`' : undefined,
  );
}

/** The items of a setting that may be an array, a single value, null or absent. */
export function listSettingItems(node: Node | undefined): readonly Node[] {
  if (!node || isNull(node)) {
    return [];
  }
  return node.kind === 'list' ? node.items : [node];
}

/** Reads an object of settings, with a place in every error. A null value counts as absent. */
export class SettingFields {
  readonly node: Mapping;

  /** `what` names the object in messages. If `known` is given, any other key is an error. */
  constructor(node: Node, what: string, known?: readonly string[]) {
    this.node = node.kind === 'mapping' ? node : failWrongSetting(node, what, 'an object');
    const problems = [...this.node.entries]
      .filter(([key]) => known && !known.includes(key))
      .map(([key, value]) =>
        error(
          'unknown-option',
          `${what} has no \`${key}\``,
          getKeyPlace(value),
          suggestName(key, known ?? []),
        ),
      );
    if (problems.length > 0) {
      throw new Failure(problems);
    }
  }

  get(key: string): Node | undefined {
    const node = this.node.entries.get(key);
    return isNull(node) ? undefined : node;
  }

  text(key: string): string | undefined {
    const node = this.get(key);
    return node && readSettingText(node, `\`${key}\``);
  }

  /** One string, or an array of strings. */
  texts(key: string): string[] | undefined {
    const node = this.get(key);
    return (
      node && listSettingItems(node).map((item) => readSettingText(item, `each of \`${key}\``))
    );
  }

  bool(key: string): boolean | undefined {
    return this.choice(key, [true, false]);
  }

  /** A whole number, from `least` up. */
  int(key: string, least = 0): number | undefined {
    const node = this.get(key);
    if (!node) {
      return undefined;
    }
    const text = node.kind === 'scalar' ? String(node.value) : '';
    return /^\d+$/.test(text) && Number(text) >= least
      ? Number(text)
      : failWrongSetting(node, `\`${key}\``, `a whole number from ${least}`);
  }

  /** One of `choices`, compared as text. */
  choice<const T extends string | boolean>(key: string, choices: readonly T[]): T | undefined {
    const node = this.get(key);
    if (!node) {
      return undefined;
    }
    const text = node.kind === 'scalar' ? String(node.value) : '';
    const found = choices.find((choice) => String(choice) === text);
    return found ?? failWrongSetting(node, `\`${key}\``, formatNameList(choices.map(String)));
  }

  /** A key path, an array of keys or a JSON Pointer. An empty string or `/` means the root. */
  path(key: string): KeyPath | undefined {
    const node = this.get(key);
    if (!node || node.kind === 'list') {
      return this.texts(key);
    }
    const text = readSettingText(node, `\`${key}\``);
    return text === '' || text === '/' ? [] : toPath(text);
  }

  pattern(key: string): RegExp | undefined {
    const text = this.text(key);
    try {
      return text === undefined ? undefined : new RegExp(text);
    } catch {
      return fail('bad-option', `\`${key}\` is not a valid regular expression`, this.get(key));
    }
  }
}
