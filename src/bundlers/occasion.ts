import type { Occasion } from '../pipeline/serve.js';

/** A build is for release unless its mode says otherwise, since a wrong guess the other way ships development's values. */
export function building(mode?: string): Occasion {
  return { mode, only: ['build'], isRelease: mode !== 'development' };
}

export function serving(mode?: string): Occasion {
  return { mode, only: ['local'] };
}

/** Tests give the same result on every machine, so no local layer reaches them. */
export function testing(mode?: string): Occasion {
  return { mode, only: [] };
}

/** For a bundler that chooses its own `.env` files by the mode, whatever NODE_ENV says. */
export function ignoreNodeEnv(occasion: Occasion): Occasion {
  return { ...occasion, ignoredVariables: ['NODE_ENV'] };
}
