import type { S3ClientConfig, S3ServiceException } from '@aws-sdk/client-s3';
import { fail, Failure, getErrorMessage } from '../../base/diagnostics/problem.js';
import { readProfileRegion } from '../../base/host/network/aws-profile.js';
import {
  collectBody,
  decompressBody,
  isRetryableStatus,
  RetryableError,
  withRetries,
} from '../../base/host/network/download.js';
import { getErrorCode } from '../../base/host/files/files.js';
import type { Host } from '../../base/host/host.js';
import { loadPeer } from '../../base/host/modules/load-peer.js';
import { getProcessVariables } from '../../base/host/processes/own-process.js';
import type { Reader, ReaderRequest } from './source.js';

// Downloads an `s3://bucket/key` URL with the AWS SDK, an optional peer. The reader returns the
// bytes, or `undefined` if there is no such object.

/** Builds the client's settings from the host's variables, which may differ from the process's. */
function readClientSettings(host: Host): S3ClientConfig {
  const { env } = host;
  const {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: token,
    AWS_PROFILE: profile,
  } = env;
  const endpoint = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL;
  const pathOf = (name: string, usual: string): string =>
    host.locate(env[name] || getProcessVariables()[name] || usual, host.cwd);
  const files = {
    filepath: pathOf('AWS_SHARED_CREDENTIALS_FILE', '~/.aws/credentials'),
    configFilepath: pathOf('AWS_CONFIG_FILE', '~/.aws/config'),
  };
  const region =
    env.AWS_REGION || env.AWS_DEFAULT_REGION || readProfileRegion(profile || 'default', files);
  const keys = accessKeyId && secretAccessKey && { accessKeyId, secretAccessKey };
  return {
    // Our own retries also cover a reply that is cut short.
    maxAttempts: 1,
    followRegionRedirects: true,
    // From any region, the service redirects to the bucket's own.
    region: region || 'us-east-1',
    ...files,
    ...(profile && { profile }),
    ...(endpoint && { endpoint, forcePathStyle: true }),
    ...(keys && !profile && { credentials: { ...keys, ...(token && { sessionToken: token }) } }),
  };
}

function parseObjectUrl({ url, host, at }: ReaderRequest): {
  Bucket: string;
  Key: string;
  VersionId: string | undefined;
} {
  const [, Bucket, path, query] = /^s3:\/\/([^/?@]+)\/([^?]+)(.*)$/is.exec(url) ?? [];
  if (!Bucket || !path) {
    fail('bad-source', `${host.nameOf(url)} names no object`, at, 'write s3://bucket/key');
  }
  const Key = path.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(),
  );
  return { Bucket, Key, VersionId: new URLSearchParams(query).get('versionId') ?? undefined };
}

function chooseHint(
  name: string | undefined,
  status: number,
  optional: boolean,
): string | undefined {
  if (name === 'AccessDenied' && optional) {
    return 'allow s3:GetObject, and s3:ListBucket too: without that, S3 denies an object that is only absent';
  }
  const isDenied = status === 403 || name === 'CredentialsProviderError';
  return isDenied ? 'check the AWS credentials, and that they allow s3:GetObject' : undefined;
}

/**
 * Returns `undefined` for a missing object, and throws for all else. It avoids the service's own
 * message, which may quote a credential.
 */
function handleS3Error(thrown: unknown, { url, optional, host, at }: ReaderRequest): undefined {
  if (thrown instanceof Failure || thrown instanceof RetryableError) {
    throw thrown;
  }
  const { name, $metadata, $response } = thrown as Partial<S3ServiceException>;
  const status = $metadata?.httpStatusCode ?? 0;
  if (status === 404 && name !== 'NoSuchBucket') {
    return undefined;
  }
  const reason =
    status >= 300
      ? `the service answered ${status} (${name})`
      : getErrorMessage(thrown) || `${getErrorCode(thrown)}`;
  // The client has set its clock by the reply, so the next request is signed with the right time.
  const isClockCorrected = $metadata !== undefined && 'clockSkewCorrected' in $metadata;
  // `withRetries` tries again after a `RetryableError`. A code such as `ECONNRESET` is a network
  // fault.
  if (isRetryableStatus(status) || isClockCorrected || getErrorCode(thrown)?.startsWith('E')) {
    throw new RetryableError(reason, $response?.headers['retry-after']);
  }
  const hint = chooseHint(name, status, optional);
  return fail('remote', `${host.nameOf(url)} cannot be read: ${reason}`, at, hint);
}

export const readS3: Reader = async (request) => {
  const { url, host, timeout, at } = request;
  const object = parseObjectUrl(request);
  const sdk = loadPeer<typeof import('@aws-sdk/client-s3')>(host, '@aws-sdk/client-s3', at);
  const client = new sdk.S3Client(readClientSettings(host));
  try {
    return await withRetries({ name: host.nameOf(url), timeout, at }, async (abortSignal) => {
      try {
        const { Body, ContentType, ContentEncoding } = await client.send(
          new sdk.GetObjectCommand(object),
          {
            abortSignal,
          },
        );
        const sent = await collectBody(Body as AsyncIterable<Uint8Array>, host.limits, at);
        return {
          bytes: decompressBody(sent, ContentEncoding, host.limits, at),
          contentType: ContentType,
        };
      } catch (thrown) {
        return handleS3Error(thrown, request);
      }
    });
  } finally {
    client.destroy();
  }
};
