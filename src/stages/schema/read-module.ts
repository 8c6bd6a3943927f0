// Reads a schema that is an export of a TypeScript or JavaScript module: either a type, or a
// validator such as a Zod schema.

import type { Schema, Type } from '../../base/types/type.js';
import type { SchemaContext } from './context.js';
import { readValidator } from './standard/read-validator.js';
import type { StandardValidator } from './standard/standard-validator.js';
import { type Meaning, type Named, readTypeScript } from './typescript/read-typescript.js';

export interface ModuleSchema extends Schema {
  /** If present, `type` describes the validator's input. */
  readonly validator?: StandardValidator;
}

/**
 * Whether a module's text surely exports a value of this name and no such type. If so, we need not
 * load TypeScript to find out.
 */
function isOnlyValue(text: string, name: string): boolean {
  const word = String.raw`${name.replace(/\W/g, '\\$&')}(?![\w$])`;
  const value = new RegExp(String.raw`^export const ${word}`, 'm');
  const type = new RegExp(String.raw`\b(?:type|interface|as)\s+${word}|[{,]\s*${word}\s*[,}]`);
  return name !== '' && value.test(text) && !type.test(text);
}

/** Reads `./file.ts#name`: a type, or a validator. */
export function readModule(named: Named, context: SchemaContext): ModuleSchema {
  const { host } = context;
  const { file, name, at } = named;
  const { text } = host.source(file, at) ?? host.missing(file, at);
  const isValue = /\.[cm]?jsx?$/i.test(file) || isOnlyValue(text, name);
  // For a type this gives `{ type }`, and we are done. For a validator it gives `{ input, output
  // }`, and the module must also be run.
  let meaning: Meaning | undefined = isValue ? undefined : readTypeScript(named, context);
  if (meaning && 'type' in meaning) {
    return meaning;
  }
  // Lazy, since TypeScript is slow to load and most validators can describe themselves.
  const types = (): { input: Type; output: Type } => {
    meaning ??= readTypeScript({ ...named, prefers: 'validator' }, context);
    return 'type' in meaning ? { input: { kind: 'any' }, output: meaning.type } : meaning;
  };
  return readValidator({ file, name, at, types }, context);
}
