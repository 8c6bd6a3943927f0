// The watch loop of `gen --watch` and the dev servers. A file-system event schedules a check of the
// inputs' recorded states, and a rebuild follows if any has changed. Builds never overlap.
import { PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { InputStates } from '../../base/host/inputs/input-states.js';
import { Rebuilder, type RebuildOptions } from './rebuilder.js';
import type { GenerateResult } from '../../pipeline/types.js';
import { Signals } from './signals.js';

interface WatchOptions extends RebuildOptions {
  /** With `false`, the watch does not keep the process alive. */
  readonly persistent?: boolean;
}

interface WatchListener {
  built(result: GenerateResult): void;
  /** Called when a build fails. The last good output stays, and watching continues. */
  failed(thrown: unknown): void;
}

/** Long enough for the writes of one save to land. */
const SETTLE_MS = 5;
/**
 * Watchers merge events that come close together, so the inputs are checked again after the last
 * one.
 */
const AFTERMATH_MS = 150;
/** File times come from a coarser clock than `Date.now()`. */
const CLOCK_SLACK_MS = 20;

/** How often a build is tried again while a file cannot be read or written. */
const RETRY_MS = 1000;

/**
 * Whether a build failed on a lock, a permission or a full disk. No event signals the end of those,
 * so the build is retried on a timer.
 */
function isDiskFailure(thrown: unknown): thrown is PrebakeError {
  return (
    thrown instanceof PrebakeError &&
    thrown.diagnostics.some(({ code }) => code === 'unwritable' || code === 'unreadable')
  );
}

/**
 * Generates now, and again whenever an input changes. Resolves once it is watching, to a function
 * that stops it.
 */
export async function watchProject(
  options: WatchOptions,
  listener: WatchListener,
): Promise<() => Promise<void>> {
  const builder = new Rebuilder(options);
  const states = new InputStates();
  const timers = new Map<number, NodeJS.Timeout>();
  let queue = Promise.resolve();
  let isStopped = false;
  /** The last build's message, if it failed for a reason that may pass by itself. */
  let diskFailure: string | undefined;

  const build = async (changed?: readonly string[]): Promise<void> => {
    const since = Date.now() - CLOCK_SLACK_MS;
    const outcome = await builder.build(changed).then(
      (result) => ({ result }),
      (thrown: unknown) => ({ thrown }),
    );
    const inputs = builder.listWatched();
    // Records each input's state. One that was modified after `since` may have been read too early.
    states.add(inputs, since);
    // Forget old inputs only after a success: a failed build may not have reached them all.
    if ('result' in outcome) {
      states.keepOnly(inputs);
    }
    // Points the file-system watchers at these inputs. Any event calls `schedule`.
    await signals.follow(inputs);
    const before = diskFailure;
    diskFailure =
      'thrown' in outcome && isDiskFailure(outcome.thrown) ? outcome.thrown.message : undefined;
    if ('result' in outcome) {
      listener.built(outcome.result);
    } else if (diskFailure === undefined || diskFailure !== before) {
      listener.failed(outcome.thrown);
    }
    schedule();
    if (diskFailure !== undefined && !isStopped) {
      runAfter(RETRY_MS, retry).unref();
    }
  };
  const checkInputs = async (): Promise<void> => {
    const changed = isStopped ? [] : states.changes();
    if (changed.length > 0) {
      await build(changed);
    }
  };
  const retry = async (): Promise<void> => {
    if (diskFailure !== undefined && !isStopped) {
      await build();
    }
  };
  // There is one timer for each delay, and a new call restarts it. The work then waits in `queue`.
  const runAfter = (delay: number, work: () => Promise<void>): NodeJS.Timeout => {
    clearTimeout(timers.get(delay));
    const onTime = (): void => {
      timers.delete(delay);
      queue = queue.then(work).catch((thrown: unknown) => listener.failed(thrown));
    };
    const timer = setTimeout(onTime, delay);
    timers.set(delay, timer);
    return timer;
  };
  const schedule = (): void => {
    if (isStopped) {
      return;
    }
    // Further events postpone the last check, but not the first.
    if (!timers.has(SETTLE_MS)) {
      runAfter(SETTLE_MS, checkInputs);
    }
    runAfter(AFTERMATH_MS, checkInputs);
  };
  const signals = new Signals(schedule, (thrown) => listener.failed(thrown), options);

  queue = build();
  await queue;
  return async () => {
    isStopped = true;
    timers.forEach(clearTimeout);
    await queue;
    await signals.close();
  };
}
