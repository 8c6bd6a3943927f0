import type { Model } from '../emit/model.js';
import type { Formats } from '../formats/format.js';
import { builtInFormats } from '../formats/table.js';
import type { Callable } from '../references/expressions/call.js';
import { builtInFunctions } from '../references/expressions/table.js';
import type { Tag } from '../references/language.js';
import { builtInTags } from '../references/tags/table.js';
import type { Reader, SourceKind } from '../sources/source.js';
import { builtInReaders, builtInSources } from '../sources/table.js';

/** The tables that plugins add to. Each run has its own: there is no global registry. */
export interface Extensions {
  readonly formats: Formats;
  readonly readers: ReadonlyMap<string, Reader>;
  readonly sources: ReadonlyMap<string, SourceKind>;
  readonly tags: ReadonlyMap<string, Tag>;
  readonly functions: ReadonlyMap<string, Callable>;
  readonly helpers: Model['helpers'];
}

export const builtInExtensions: Extensions = {
  formats: builtInFormats,
  readers: builtInReaders,
  sources: builtInSources,
  tags: builtInTags,
  functions: builtInFunctions,
  helpers: new Map(),
};
