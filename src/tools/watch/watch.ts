import { InputStates } from '../../base/host/inputs/input-states.js';
import { Rebuilder, type RebuildOptions } from './rebuilder.js';
import type { GenerateResult } from '../../pipeline/types.js';
import { Signals } from './signals.js';

interface WatchOptions extends RebuildOptions {
  /** With `false`, the watch does not keep the process alive. */
  readonly persistent?: boolean;
}

interface Listener {
  built(result: GenerateResult): void;
  /** The last good output is still there, and the watch goes on. */
  failed(thrown: unknown): void;
}

/** Long enough for the writes of one save to land. */
const SETTLE_MS = 5;
/** Watchers merge events that follow each other closely, so the inputs get one more look after the last event. */
const AFTERMATH_MS = 150;
/** A file's time comes from a coarser clock than ours. */
const CLOCK_SLACK_MS = 20;

/** Generates now, and again whenever an input changes. Resolves once it is watching, to a function that stops it. */
export async function watchProject(
  options: WatchOptions,
  listener: Listener,
): Promise<() => Promise<void>> {
  const builder = new Rebuilder(options);
  const states = new InputStates();
  const timers = new Map<number, NodeJS.Timeout>();
  let queue = Promise.resolve();
  let isStopped = false;

  const build = async (changed?: readonly string[]): Promise<void> => {
    const since = Date.now() - CLOCK_SLACK_MS;
    const outcome = await builder.build(changed).then(
      (result) => ({ result }),
      (thrown: unknown) => ({ thrown }),
    );
    const inputs = builder.listWatched();
    states.add(inputs, since);
    // A failed build may have stopped before it came to most of its inputs.
    if ('result' in outcome) {
      states.keepOnly(inputs);
    }
    await signals.follow(inputs);
    if ('thrown' in outcome) {
      listener.failed(outcome.thrown);
    } else {
      listener.built(outcome.result);
    }
    schedule();
  };
  const look = async (): Promise<void> => {
    const changed = isStopped ? [] : states.changes();
    if (changed.length > 0) {
      await build(changed);
    }
  };
  const lookAfter = (delay: number): void => {
    clearTimeout(timers.get(delay));
    const onTime = (): void => {
      timers.delete(delay);
      queue = queue.then(look).catch((thrown: unknown) => listener.failed(thrown));
    };
    timers.set(delay, setTimeout(onTime, delay));
  };
  const schedule = (): void => {
    if (isStopped) {
      return;
    }
    // A stream of events may put off the last look, but never the first.
    if (!timers.has(SETTLE_MS)) {
      lookAfter(SETTLE_MS);
    }
    lookAfter(AFTERMATH_MS);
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
