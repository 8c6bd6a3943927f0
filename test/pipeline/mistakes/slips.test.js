// A seeded sample of each kind of slip. ALL_SLIPS=1 makes every one, which takes about half a
// minute.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { sweep } from '../../support/sweep.js';
import { openShop, slips } from './slips.js';

const SEED = 14;
const OF_EACH_KIND = sweep(4, 12);
const KINDS = ['letter', 'indent', 'quote', 'dash', 'comment'];

const withSlip = await openShop();

/**
 * A slip that joins two lines or moves a key out of its section shows only where the key is missed
 * or met twice.
 */
const SHOWS_ELSEWHERE = ['missing-key', 'missing-reference', 'duplicate-key'];

function isAtItsLine({ kind, line }, { error, lines }) {
  // A commented line is no longer there to point at.
  if (kind === 'comment' || lines.includes(line)) {
    return true;
  }
  const [{ code, message }] = error.diagnostics;
  // `{pram:region}` is no reference, so it stays as text, and fails in the URL that is made from it.
  if (code === 'bad-value' && /must be a URL.*\{\w+:\w+\}/.test(message)) {
    return true;
  }
  return ['indent', 'dash'].includes(kind) && SHOWS_ELSEWHERE.includes(code);
}

for (const kind of KINDS) {
  test(`a slip of a ${kind} in the shop fails at its line, or leaves the values' shape`, async () => {
    const all = slips.filter((slip) => slip.kind === kind);
    const some = fc.sample(fc.constantFrom(...all), {
      seed: SEED,
      numRuns: OF_EACH_KIND,
      unbiased: true,
    });
    let failed = 0;
    for (const slip of process.env.ALL_SLIPS ? all : some) {
      const outcome = await withSlip(slip);
      const holds = outcome.error ? isAtItsLine(slip, outcome) : outcome.isSameShape;
      assert.ok(holds, `${JSON.stringify(slip)}\n${outcome.error?.message ?? 'the shape changed'}`);
      failed += Number(outcome.error !== undefined);
    }
    assert.ok(failed > 0);
  });
}
