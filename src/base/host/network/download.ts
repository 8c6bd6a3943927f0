import { fail } from '../../diagnostics/problem.js';
import type { Place } from '../../diagnostics/source.js';
import { type Limits, overLimit } from '../../tree/limits.js';

/** Collects a reply, and stops as soon as it passes the size limit. */
export async function collect(
  body: AsyncIterable<Uint8Array>,
  limits: Limits,
  at: Place,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limits.fileSize) {
      overLimit('fileSize', limits, at);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A try that failed in a way that another might not. */
export class Setback extends Error {
  /** How long the server asked us to wait, in milliseconds. */
  readonly pause: number | undefined;

  constructor(reason: string, retryAfter?: string | null) {
    super(reason);
    const text = retryAfter?.trim() ?? '';
    const pause = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
    this.pause = Number.isNaN(pause) ? undefined : Math.max(0, pause);
  }
}

export function isPassing(status: number): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/** One remote thing to read. `name` is safe to print, and `timeout`, in milliseconds, covers all tries together. */
interface Errand {
  readonly name: string;
  readonly timeout: number;
  readonly at: Place;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** Gives up on work at the time-out, whether or not it heeds the signal. The signal also fires once the work ends. */
export async function inTime<T>(
  { name, timeout, at }: Errand,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  // Each try and each redirect listens to it.
  process.getBuiltinModule('node:events').setMaxListeners(0, controller.signal);
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise(
    (resolve) => (timer = setTimeout(resolve, Math.min(timeout, LONGEST_TIMER))),
  ).then(() =>
    fail(
      'remote',
      `${name} timed out after ${timeout} ms`,
      at,
      'if it is only slow, raise `timeout` on the ingredient',
    ),
  );
  try {
    return await Promise.race([work(controller.signal), expiry]);
  } finally {
    clearTimeout(timer);
    controller.abort();
  }
}

const MOST_TRIES = 4;
const FIRST_PAUSE = 100;

/** Tries again after each `Setback`, a few times, within the time-out. */
export function withRetries<T>(
  errand: Errand,
  once: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { name, timeout, at } = errand;
  const deadline = Date.now() + timeout;
  return inTime(errand, async (signal) => {
    for (let tries = 1; ; tries++) {
      try {
        return await once(signal);
      } catch (thrown) {
        if (!(thrown instanceof Setback) || signal.aborted) {
          throw thrown;
        }
        const message = `${name} cannot be read: ${thrown.message}`;
        if (tries === MOST_TRIES) {
          fail('remote', `${message} (tried ${tries} times)`, at);
        }
        const pause = thrown.pause ?? FIRST_PAUSE * 2 ** (tries - 1);
        if (Date.now() + pause >= deadline) {
          const hint = `the next try was due in ${pause} ms, which is past the ingredient's \`timeout\``;
          fail('remote', message, at, hint);
        }
        await new Promise((resolve) => setTimeout(resolve, pause));
      }
    }
  });
}
