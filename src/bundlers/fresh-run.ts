import { InputStates } from '../base/host/inputs/input-states.js';
import type { Occasion } from '../pipeline/serve.js';
import type { BundlerOptions } from './options.js';
import { type Run, runOnce } from './run-once.js';

/** A file's time comes from a coarser clock than ours. */
const CLOCK_SLACK_MS = 20;

let last: { key: string; run: Run; states: InputStates } | undefined;

/** The last run if none of its inputs has changed, else a new one. Both arguments are JSON. */
export async function freshRun(options: string, occasion: string): Promise<Run> {
  const key = options + occasion;
  if (last?.key === key && last.states.changes().length === 0) {
    return last.run;
  }
  last = undefined;
  const since = Date.now() - CLOCK_SLACK_MS;
  const run = await runOnce(
    JSON.parse(options) as BundlerOptions,
    JSON.parse(occasion) as Occasion,
  );
  const states = new InputStates();
  states.add(run.inputs, since);
  last = { key, run, states };
  return run;
}
