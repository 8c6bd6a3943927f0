// `schema.parse(process.env)` reads every name of the schema. A project that came from it reads only the names that a
// `.env` file has, so any other would keep its default whatever a deployment sets.
import { type Problem, warning } from '../../base/diagnostics/problem.js';
import { isStartup, type Type } from '../../base/types/type.js';
import { listNames } from '../layers/dotenv-names.js';
import type { ReadyLayer } from '../layers/prepare-layer.js';

const VARIABLE_NAME = /^[A-Z][A-Z\d_]*$/;

/** Warns of each top-level key of the schema that is named like a variable, and that nothing reads from one, as those in `declared` are. */
export function unreadVariables(
  schema: Type | undefined,
  layers: readonly ReadyLayer[],
  declared: readonly string[],
): Problem[] {
  const readsDotenv = layers.some(({ ingredient }) => ingredient?.kind === 'dotenv');
  // A layer of variables, or a module's function, may yet give any key.
  const isOpen = layers.some(
    ({ ingredient, tree }) => ingredient?.kind === 'env' || typeof tree === 'function',
  );
  if (!readsDotenv || isOpen) {
    return [];
  }
  const named = new Set([...layers.flatMap((layer) => listNames(layer)), ...declared]);
  return [...(schema?.properties ?? [])]
    .filter(
      ([name, property]) => VARIABLE_NAME.test(name) && !named.has(name) && !isStartup(property),
    )
    .map(([name, { place }]) => {
      const message = `the schema has \`${name}\`, but no .env file names it, so its variable is never read`;
      const hint = `add \`${name}=\` to .env.example, or to another \`dotenv\` ingredient with \`namesOnly\``;
      return { ...warning('missed-key', message, place, hint), key: name };
    });
}
