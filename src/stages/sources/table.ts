import { args } from './args.js';
import { env } from './env.js';
import { file, locations, text, values } from './file.js';
import { folder } from './folder.js';
import { readHttp } from './http.js';
import { keyVault } from './key-vault.js';
import { moduleSource } from './module.js';
import { dotenvSource } from './other-tools/dotenv/dotenv.js';
import { nodeConfig } from './other-tools/node-config/node-config.js';
import { spring } from './other-tools/spring.js';
import { readS3 } from './s3.js';
import { secretsFrom } from './secrets-from.js';
import { sops } from './sops/sops.js';
import type { Reader, SourceKind } from './source.js';
import { tagged } from './tagged.js';
import { tree } from './tree.js';
import { userSecrets } from './user-secrets.js';
import { versioned } from './versioned/versioned.js';

/**
 * The sources of values, by the key that names each in a user's recipe: the item (or "ingredient")
 * `{ env: APP_ }` is read by `env`.
 */
export const builtInSources: ReadonlyMap<string, SourceKind> = new Map([
  ['file', file],
  ['values', values],
  ['text', text],
  ['env', env],
  ['args', args],
  ['tree', tree],
  ['folder', folder],
  ['versioned', versioned],
  ['tagged', tagged],
  ['locations', locations],
  ['module', moduleSource],
  ['nodeConfig', nodeConfig],
  ['dotenv', dotenvSource],
  ['spring', spring],
  ['userSecrets', userSecrets],
  ['keyVault', keyVault],
  ['sops', sops],
  ['secretsFrom', secretsFrom],
]);

/** The readers of URLs, by scheme. */
export const builtInReaders: ReadonlyMap<string, Reader> = new Map([
  ['http', readHttp],
  ['https', readHttp],
  ['s3', readS3],
]);
