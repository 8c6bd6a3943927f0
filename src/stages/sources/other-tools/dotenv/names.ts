// Classifies the names of `.env` files, and the names of the variables in them.
import type { SelectedIngredient } from '../../../recipe/ingredient.js';

const SAMPLE = /(^|\.)(example|sample|template|dist)$/;
/** Backups, and the files of other tools, such as dotenv's vault. */
const UNRELATED =
  /(^|\.)(bak|backup|old|orig|swp|vault|keys|me|enc|schema|sentry-build-plugin|[cm]?js|ts|json|ya?ml)$|~$/;

export type EnvFileName =
  /** `.env.example`, whose values are only examples. */
  | { readonly kind: 'sample' }
  /** `.env.defaults`, which every other file overrides. */
  | { readonly kind: 'defaults' }
  /** `.env`, `.env.local`, `.env.<env>` or `.env.<env>.local`. */
  | { readonly kind: 'values'; readonly env: string | undefined; readonly isLocal: boolean };

/** Gives nothing for the name of a file that no tool reads as a `.env` file. */
export function parseEnvFileName(name: string): EnvFileName | undefined {
  const match = /^\.env(?:\.(.+?))??(\.local)?$/.exec(name);
  const [, env, local] = match ?? [];
  if (!match || UNRELATED.test(env ?? '')) {
    return undefined;
  }
  if (SAMPLE.test(env ?? '')) {
    return local === undefined ? { kind: 'sample' } : undefined;
  }
  if (env === 'defaults') {
    return { kind: 'defaults' };
  }
  return { kind: 'values', env, isLocal: local !== undefined };
}

/**
 * Whether the bundler writes this name into the page. The recipe's item for the file (its
 * ingredient) says so by a prefix: `{ dotenv: .env, inline: VITE_ }`.
 */
export function isPublicName(name: string, ingredient: SelectedIngredient | undefined): boolean {
  const prefixes = ingredient?.kind === 'dotenv' ? ingredient.fields.texts('inline') : undefined;
  return prefixes?.some((prefix) => name.startsWith(prefix)) ?? false;
}
