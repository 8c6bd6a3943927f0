import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { codeBlocks } from '../support/examples.js';
import { root, Sandbox } from '../support/sandbox.js';

test("the inspecting page's commands print what it shows, for the example shop", () => {
  const box = new Sandbox({ '.gitignore': 'node_modules' });
  for (const name of ['prebake.yaml', 'recipes']) {
    fs.cpSync(join(root, name), box.path(name), { recursive: true });
  }
  const git = (words) => execFileSync('git', words.split(' '), box.options());
  git('init -q');
  git('add -A');
  git('-c user.name=test -c user.email=test@example.com commit -qm first');
  git('update-ref refs/remotes/origin/main HEAD');
  const edited = 'recipes/prod/common.yml';
  box.write({ [edited]: box.read(edited).replace('poolSize: 20', 'poolSize: 30') });

  const sessions = codeBlocks('docs/reference/inspecting.md').filter(
    ({ language }) => language === 'console',
  );
  assert.equal(sessions.length, 2);
  for (const { code } of sessions) {
    const [, words, printed] = /^\$ prebake (.*)\n([^]*)/.exec(code);
    assert.equal(box.run(words, words.startsWith('diff') ? 1 : 0).stdout, printed);
  }
});
