// The user's code, jiti and Node read files directly, not through the `Host`. To learn what they
// read, this temporarily wraps the functions of `node:fs` and `node:child_process`, and
// `process.env`, and reports each use to a listener as a `RecordedInput`. A watch follows those,
// and `prebake gen` is skipped if none has changed. An `unrepeatable` one cannot be checked later,
// so it rules that out.
import type { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RecordedInput } from './input.js';

type InputListener = (input: RecordedInput) => void;
type Undo = () => void;
type AnyFunction = (...given: unknown[]) => unknown;

/** The kind of input that each function of `node:fs` reads. */
const READERS = {
  readFileSync: 'file',
  openSync: 'file',
  statSync: 'stat',
  existsSync: 'stat',
  accessSync: 'stat',
  lstatSync: 'lstat',
  readdirSync: 'listing',
  opendirSync: 'listing',
  realpathSync: 'realPath',
  readlinkSync: 'realPath',
} as const;
const ASYNC_READERS = { readFile: 'file', readdir: 'listing' } as const;
const LAUNCHERS = ['spawnSync', 'execSync', 'execFileSync', 'spawn', 'exec', 'execFile', 'fork'];

/** jiti loads its compiler late. Like all of our own code, that is covered by our version. */
const OWN_CODE = /[\\/]node_modules[\\/]jiti[\\/]/;

/** The listener of `observeProcess`. */
let processListener: InputListener | undefined;
/** Holds the listener of the `observeCode` call that is running, across its `await`s too. */
let codeListener: AsyncLocalStorage<InputListener> | undefined;
/** How many `observeCode` calls are running, and how to remove the wrappers after the last one. */
const running = { count: 0, undos: [] as Undo[] };
let isPaused = false;
const wrappers = new WeakSet<AnyFunction>();

function notifyListeners(input: RecordedInput): void {
  if (!isPaused) {
    processListener?.(input);
    codeListener?.getStore()?.(input);
  }
}

/**
 * Wraps a method so that `onCall` sees each call. A module that keeps a reference to the wrapper is
 * still observed after the undo.
 */
function wrap(owner: object, name: string, onCall: (given: unknown[]) => void): Undo {
  const original = Reflect.get(owner, name) as AnyFunction;
  if (wrappers.has(original)) {
    return () => undefined;
  }
  const wrapper = new Proxy(original, {
    apply(_, self, given: unknown[]) {
      if (!isPaused) {
        onCall(given);
      }
      return Reflect.apply(original, self, given);
    },
  });
  wrappers.add(wrapper);
  Reflect.set(owner, name, wrapper);
  // A package may have put its own function there since.
  return () => void (Reflect.get(owner, name) === wrapper && Reflect.set(owner, name, original));
}

function isForWriting(flags: unknown): boolean {
  const { O_WRONLY, O_RDWR } = fs.constants;
  return typeof flags === 'number'
    ? (flags & (O_WRONLY | O_RDWR)) !== 0
    : /^[wa]/.test(String(flags));
}

function wrapReaders(
  owner: object,
  readers: Record<string, (typeof READERS)[keyof typeof READERS]>,
): Undo[] {
  return Object.entries(readers).map(([name, kind]) =>
    wrap(owner, name, ([given, options]) => {
      // Anything else is an open file, such as standard output.
      const isPath = typeof given === 'string' || given instanceof URL || Buffer.isBuffer(given);
      if (!isPath || (name === 'openSync' && isForWriting(options))) {
        return;
      }
      const path = given instanceof URL ? fileURLToPath(given) : resolve(String(given));
      if (!OWN_CODE.test(path)) {
        notifyListeners({ kind, path });
      }
      if ((options as { recursive?: boolean } | null | undefined)?.recursive) {
        notifyListeners({ kind: 'unrepeatable', what: 'a search of folders' });
      }
    }),
  );
}

function wrapDisk(): Undo[] {
  return [...wrapReaders(fs.realpathSync, { native: 'realPath' }), ...wrapReaders(fs, READERS)];
}

function wrapLaunchers(): Undo[] {
  const programs = process.getBuiltinModule('node:child_process');
  const onCall = (): void => notifyListeners({ kind: 'unrepeatable', what: 'a program' });
  return LAUNCHERS.map((name) => wrap(programs, name, onCall));
}

function wrapEnvironment(): Undo {
  const { env } = process;
  const onRead = (name: string | symbol): void =>
    notifyListeners({ kind: 'variable', name: String(name) });
  process.env = new Proxy(env, {
    get: (_, name) => {
      onRead(name);
      return Reflect.get(env, name) as unknown;
    },
    has: (_, name) => {
      onRead(name);
      return name in env;
    },
    set: (_, name, value) => Reflect.set(env, name, value),
    ownKeys: () => {
      notifyListeners({ kind: 'variableNames' });
      return Reflect.ownKeys(env);
    },
  });
  return () => void (process.env = env);
}

/**
 * Reports every read of the disk and the environment in this process, until the returned function
 * is called. Only the command may use it: a library does not own its process.
 */
export function observeProcess(own: InputListener): Undo {
  const undos = [...wrapDisk(), wrapEnvironment()];
  processListener = own;
  return () => {
    processListener = undefined;
    undos.splice(0).forEach((undo) => undo());
  };
}

function enterCode(): AsyncLocalStorage<InputListener> {
  if (running.count++ === 0) {
    running.undos = runUnobserved(() => [
      ...wrapDisk(),
      ...wrapReaders(fs, ASYNC_READERS),
      ...wrapReaders(fs.promises, ASYNC_READERS),
      ...wrapLaunchers(),
    ]);
  }
  return (codeListener ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)());
}

/** Removes the wrappers as soon as possible, since the process may be a bundler's. */
function leaveCode(): void {
  if (--running.count === 0) {
    running.undos.forEach((undo) => undo());
    codeListener?.disable();
  }
}

/**
 * Reports the files that `work` reads and the programs that it starts, until its promise settles.
 */
export function observeCode<T>(own: InputListener, work: () => T): T {
  const storage = enterCode();
  let result: T | undefined;
  try {
    return (result = storage.run(own, work));
  } finally {
    if (result instanceof Promise) {
      result.then(leaveCode, leaveCode);
    } else {
      leaveCode();
    }
  }
}

/**
 * Runs synchronous work whose reads are not inputs: loading our own packages, the cache, a write.
 */
export function runUnobserved<T>(work: () => T): T {
  const wasPaused = isPaused;
  isPaused = true;
  try {
    return work();
  } finally {
    isPaused = wasPaused;
  }
}
