// Follows a docs page from top to bottom, as its reader would.
//
// - A block with a file's name is saved. With `append` on its fence it is added to the file, and a
//   `diff` is applied.
// - Each line of an `sh` block is run, and must succeed.
// - In a `console` block, each `$ ` line is run and must print the lines below it, where `…` stands
//   for any lines.
//   With `fails` on the fence, the last command must fail.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { codeBlocks } from './examples.js';
import { command } from './sandbox.js';

/** Runs commands in a sandbox, with an `npx` that starts this checkout's prebake. */
export function shellOf(box, env) {
  const script = `#!/bin/sh\nshift\nexec "${process.execPath}" "${command}" "$@"\n`;
  box.write({ '.home/bin/npx': script });
  fs.chmodSync(box.path('.home/bin/npx'), 0o755);
  const PATH = box.path('.home/bin') + delimiter + process.env.PATH;
  return (line, cwd) => {
    const options = { ...box.options({ cwd, env: { PATH, ...env } }), encoding: 'utf8' };
    const { status, stdout } = spawnSync('sh', ['-c', `exec 2>&1; ${line}`], options);
    return { status, text: stdout };
  };
}

function patched(text, diff) {
  const side = (sign) => diff.replace(new RegExp(`^[${sign}].*\n`, 'gm'), '').replace(/^./gm, '');
  const [before, after] = [side('+'), side('-')];
  assert.ok(text.includes(before), `${before} is not in:\n${text}`);
  return text.replace(before, () => after);
}

function contentOf(box, name, { language, code, flags }) {
  if (language === 'diff') {
    return patched(box.read(name), code);
  }
  return flags.includes('append') ? box.read(name) + code : code;
}

function commandsOf({ language, code, flags }) {
  if (language === 'sh') {
    return code
      .trimEnd()
      .split('\n')
      .map((line) => ({ line, shown: '…\n', fails: false }));
  }
  const parts = language === 'console' ? code.split(/^\$ /m).slice(1) : [];
  return parts.map((part, i) => {
    const [, line, shown] = /^(.*)\n([^]*)/.exec(part);
    return { line, shown, fails: flags.includes('fails') && i === parts.length - 1 };
  });
}

function assertShown(text, shown, line) {
  const literals = shown.split(/^…\n/m).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const pattern = new RegExp(`^${literals.join('(?:[^\\n]*\\n)*?')}$`);
  assert.ok(pattern.test(text), `${line} printed:\n${text}\nThe page shows:\n${shown}`);
}

/**
 * Follows the page as far as the heading `until`. `run(line, cwd)` gives a command's `status` and
 * `text`.
 */
export async function walkThrough(page, box, { run = shellOf(box), cwd = '.', until } = {}) {
  const blocks = codeBlocks(page);
  const end = blocks.findIndex(({ section }) => section === until);
  let compared = 0;
  for (const block of blocks.slice(0, until ? end : undefined).filter((each) => !each.isFragment)) {
    if (block.file) {
      const name = join(cwd, block.file);
      box.write({ [name]: contentOf(box, name, block) });
      continue;
    }
    for (const { line, shown, fails } of commandsOf(block)) {
      if (line.startsWith('cd ')) {
        cwd = join(cwd, line.slice(3));
        continue;
      }
      const { status, text } = await run(line, cwd);
      assert.equal(status !== 0, fails, `${line} ended with ${status}:\n${text}`);
      assertShown(text, shown, line);
      compared++;
    }
  }
  assert.notEqual(compared, 0, `${page} has no commands`);
}
