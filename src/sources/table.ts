import { args } from './args.js';
import { env } from './env.js';
import { file } from './file.js';
import { readHttp } from './http.js';
import { text, values } from './inline.js';
import { readS3 } from './s3.js';
import type { Reader, SourceKind } from './source.js';

/** The kinds of ingredient, by their key. */
export const builtInSources: ReadonlyMap<string, SourceKind> = new Map([
  ['file', file],
  ['values', values],
  ['text', text],
  ['env', env],
  ['args', args],
]);

/** The readers of URLs, by scheme. */
export const builtInReaders: ReadonlyMap<string, Reader> = new Map([
  ['http', readHttp],
  ['https', readHttp],
  ['s3', readS3],
]);
