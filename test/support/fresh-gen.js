// Holds the two shortcuts, a watch and a repeated `gen`, to what a `gen` with no past gives.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { project, root } from './sandbox.js';
import { sweep } from './sweep.js';
import { until } from './until.js';

/** Writes each file, or removes one whose content is `null`. A reader never sees half a file. */
function applyEdit(box, files) {
  for (const [name, content] of Object.entries(files)) {
    if (content === null) {
      fs.rmSync(box.path(name), { recursive: true, force: true });
    } else if (box.has(name)) {
      fs.renameSync(box.write({ 'next.tmp': content }).path('next.tmp'), box.path(name));
    } else {
      box.write({ [name]: content });
    }
  }
}

/** The files of a run that succeeded, and else the codes of its errors. */
function describeOutcome(box, { ok, diagnostics }) {
  return ok ? box.snapshot() : diagnostics.map(({ code }) => code);
}

function generate(box, env) {
  return describeOutcome(box, JSON.parse(box.attempt('gen --json', { env }).stdout));
}

/** Starts a watch, and gives a function that tells the outcome of its latest run. */
function startWatch(t, box, env) {
  const child = box.start('gen --watch --json', { env });
  t.after(() => child.kill('SIGKILL'));
  let printed = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (printed += text));
  return () => {
    const line = printed.split('\n').at(-2);
    try {
      return line && describeOutcome(box, JSON.parse(line));
    } catch (thrown) {
      // The watch is replacing its files.
      assert.equal(thrown.code, 'ENOENT');
      return undefined;
    }
  };
}

/**
 * Makes the `edits` in a seeded order. Each is a function from a number, which is new each time, to
 * files. It may give a list of such steps, to break the project and then mend it.
 */
export async function compareWithFreshGen(t, { edits, env, packages = [], ...description }) {
  const boxes = Array.from({ length: 3 }, () => project(description));
  const [watched, repeated, fresh] = boxes;
  for (const name of packages) {
    for (const box of boxes) {
      fs.symlinkSync(`${root}/node_modules/${name}`, box.path(`node_modules/${name}`), 'junction');
    }
  }
  const readWatch = startWatch(t, watched, env);
  let before;
  const compare = async (files) => {
    boxes.forEach((box) => applyEdit(box, files));
    applyEdit(fresh, { 'node_modules/.cache': null, generated: null });
    const expected = generate(fresh, env);
    const edit = JSON.stringify(files);
    assert.notDeepEqual(expected, before, `${edit} changes nothing`);
    assert.deepEqual(generate(repeated, env), expected, `a repeated gen, after ${edit}`);
    await until(
      () => isDeepStrictEqual(readWatch(), expected),
      () => `a watch follows ${edit}: ${JSON.stringify([readWatch(), expected])}`,
    );
    before = expected;
  };
  await compare({});
  assert.ok(!Array.isArray(before), `the project fails at first: ${JSON.stringify(before)}`);
  const orders = fc.shuffledSubarray(edits, { minLength: edits.length });
  const all = fc.sample(orders, { seed: 23, numRuns: sweep(1, 3) }).flat();
  for (const [i, edit] of all.entries()) {
    for (const files of [edit(i + 2)].flat()) {
      await compare(files);
    }
  }
}
