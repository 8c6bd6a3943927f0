import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/**
 * Waits for something that another process brings about. The deadline only ends a test that has
 * failed.
 */
export async function until(holds, describe = () => String(holds)) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(15)) {
    if (await holds()) {
      return;
    }
  }
  assert.fail(`never happened: ${describe()}`);
}
