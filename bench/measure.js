import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NotInstalled } from './jsonnet.js';
import { useTarball } from './processes.js';
import { createSubject } from './subjects.js';

const MEMORY_ROUNDS = 2;

/**
 * Measures the subjects in turns, so that a busy moment hits them alike. Gives each one's samples
 * of `time` and `memory` and its `facts`, or the `failure` that ended its turns.
 */
export async function measure(names, { rounds, isInstalled }) {
  const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'prebake-bench-')));
  const results = new Map(names.map((name) => [name, { time: [], memory: [] }]));
  const subjects = new Map();

  async function inTurns(title, work) {
    console.error(title);
    for (const [name, result] of results) {
      try {
        if (!result.failure) {
          await work(subjects.get(name), result, name);
        }
      } catch (error) {
        result.failure = error.message.trim();
        result.isMissing = error instanceof NotInstalled;
      }
    }
  }

  try {
    if (isInstalled) {
      console.error('Packing and installing');
      useTarball(fs.mkdtempSync(join(scratch, 'installed-')));
    }
    await inTurns('Setting up, warming up and confirming values', async (_, result, name) => {
      const subject = createSubject(name, fs.mkdtempSync(join(scratch, 'subject-')));
      subjects.set(name, subject);
      result.facts = subject.facts;
      await subject.time?.();
      subject.confirm?.();
    });
    for (let round = 1; round <= rounds; round++) {
      await inTurns(`Round ${round} of ${rounds}`, async (subject, { time, memory }) => {
        if (subject.time) {
          time.push(await subject.time());
        }
        // In a run of its own, so that no wrapper is timed.
        const peak = round <= MEMORY_ROUNDS ? subject.memory?.() : undefined;
        if (peak !== undefined) {
          memory.push(peak);
        }
      });
    }
  } finally {
    for (const subject of subjects.values()) {
      await subject.stop?.();
    }
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  return results;
}
