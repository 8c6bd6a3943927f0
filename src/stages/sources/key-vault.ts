import type { TokenCredential } from '@azure/identity';
import type { SecretClient } from '@azure/keyvault-secrets';
import { fail, Failure, getErrorMessage } from '../../base/diagnostics/problem.js';
import { type Place, Source, toWholePlace } from '../../base/diagnostics/source.js';
import { withTimeout } from '../../base/host/network/download.js';
import type { Host } from '../../base/host/host.js';
import { importModule } from '../../base/host/modules/import-module.js';
import { loadPeer } from '../../base/host/modules/load-peer.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import { literal } from '../../base/tree/build.js';
import { readSettingText } from '../../base/options/fields.js';
import type { PathValuePair } from '../../base/tree/nest.js';
import { Flag } from '../../base/tree/node.js';
import { splitKey } from '../../base/tree/path.js';
import { resolveLocalPath } from './folders.js';
import { unifySpelling, nestApart } from './nest-apart.js';
import type { SourceKind } from './source.js';

// The `keyVault` source: every enabled secret of an Azure Key Vault, as a layer (a tree of values
// that is mixed over the earlier ones). The secret `db--password` sets `db.password`. The Azure
// packages are optional peers, loaded on first use.

const PACKAGES = '@azure/keyvault-secrets @azure/identity';
/** Longer than a file's: signing in can take several seconds, and each secret is a request. */
const TIMEOUT = 60_000;
/** Requests at a time: a vault throttles a burst. */
const BATCH = 8;

type Secret = readonly [name: string, value: string];

/** The default export of the module that the `credential` option names, or else Azure's default. */
function loadCredential({ value, fields }: SelectedIngredient, host: Host): TokenCredential {
  const at = fields.get('credential');
  if (!at) {
    const sdk = loadPeer<typeof import('@azure/identity')>(
      host,
      '@azure/identity',
      value,
      PACKAGES,
    );
    return new sdk.DefaultAzureCredential();
  }
  const path = resolveLocalPath(host, readSettingText(at, '`credential`'), at);
  if (!host.kindOf(path, at)) {
    host.missing(path, at);
  }
  const credential = importModule(host, path, at).default as Partial<TokenCredential> | undefined;
  if (typeof credential?.getToken === 'function') {
    return credential as TokenCredential;
  }
  return fail(
    'module',
    `the default export of ${host.nameOf(path)} is no Azure credential: it has no \`getToken\``,
    at,
  );
}

async function fetchSecrets(client: SecretClient, abortSignal: AbortSignal): Promise<Secret[]> {
  const names: string[] = [];
  for await (const { name, enabled } of client.listPropertiesOfSecrets({ abortSignal })) {
    if (enabled !== false) {
      names.push(name);
    }
  }
  names.sort();
  const secrets: Secret[] = [];
  const get = async (name: string): Promise<Secret> => [
    name,
    (await client.getSecret(name, { abortSignal })).value ?? '',
  ];
  while (names.length > 0) {
    secrets.push(...(await Promise.all(names.splice(0, BATCH).map(get))));
  }
  return secrets;
}

/**
 * Fails with the status alone where there is one: the client's message may quote a reply, and so a
 * secret.
 */
function failVaultRead(thrown: unknown, name: string, at: Place): never {
  if (thrown instanceof Failure) {
    throw thrown;
  }
  const { statusCode: status, code } = thrown as { statusCode?: number; code?: string };
  const [firstLine] = getErrorMessage(thrown).split('\n');
  const reason = status
    ? `the service answered ${status}${code ? ` (${code})` : ''}`
    : firstLine || code;
  const isDenied =
    status === 401 || status === 403 || /Credential|Authentication/.test(String(thrown));
  const hint = isDenied
    ? 'sign in to Azure as someone who may list and get its secrets'
    : undefined;
  fail('remote', `the key vault ${name} cannot be read: ${reason}`, at, hint);
}

export const keyVault: SourceKind = {
  // A build never reads this source, and its values are hidden in messages.
  secret: true,
  options: ['credential', 'verifyChallenge', 'timeout'],
  read(ingredient, { host }) {
    const { value: at, fields } = ingredient;
    // Fails if this source is named by an untrusted remote file.
    host.requireTrust(at, 'read a key vault');
    const url = readSettingText(at, '`keyVault`');
    if (!/^https:\/\/[^@]+$/i.test(url) || !URL.canParse(url)) {
      fail(
        'bad-source',
        "`keyVault` must be the vault's URL",
        at,
        'write https://<name>.vault.azure.net',
      );
    }
    const name = host.nameOf(url);
    const timeout = fields.int('timeout', 1) ?? TIMEOUT;
    const options = {
      disableChallengeResourceVerification: fields.bool('verifyChallenge') === false,
    };
    // A vault can change unseen, so a later run must not be skipped as unchanged.
    host.inputs.add({ kind: 'unrepeatable', what: `the key vault ${name}` });
    const job = { key: `keyVault ${url}`, what: `the key vault ${name}`, at };
    // The first call throws `Pending`. The caller awaits the request and calls `read` again, and
    // then `wait` returns the secrets.
    const secrets = host.wait({ kind: 'request', ...job }, async () => {
      const sdk = loadPeer<typeof import('@azure/keyvault-secrets')>(
        host,
        '@azure/keyvault-secrets',
        at,
        PACKAGES,
      );
      const client = new sdk.SecretClient(url, loadCredential(ingredient, host), options);
      const reading = withTimeout({ name, timeout, at }, (signal) => fetchSecrets(client, signal));
      return reading.catch((thrown: unknown) => failVaultRead(thrown, name, at));
    });
    const placeOf = (what: string): Place => toWholePlace(new Source(what, '', { secret: true }));
    const pairs = secrets.map(([key, text]): PathValuePair => {
      return [
        splitKey(key, /--/),
        literal(text, placeOf(`the secret ${key} of ${name}`), Flag.Untyped),
      ];
    });
    // `nestApart` gives several trees only if names clash, as `a` and `a--b` do.
    // `Untyped` strings later take their key's type. Names match known keys in any case, and `keep`
    // leaves the others as they are.
    return nestApart(unifySpelling(pairs), placeOf(name)).map((tree) => ({
      tree,
      spelling: 'keep',
    }));
  },
};
