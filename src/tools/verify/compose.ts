// For `prebake verify`: reads the services of Compose files, and works out each one's environment
// variables as Compose does. A value that only the deploying shell knows is `FROM_ELSEWHERE`.
import { fail } from '../../base/diagnostics/problem.js';
import { listSettingItems, failWrongSetting } from '../../base/options/fields.js';
import type { Node } from '../../base/tree/node.js';
import { getChild, listChildKeys } from '../../base/tree/walk.js';
import type { Session } from '../../pipeline/session.js';
import {
  type DeployedContainer,
  createDeployment,
  type DeployedValue,
  type Deployment,
  findField,
  FROM_ELSEWHERE,
  readDotenvLines,
  readFieldText,
  readManifest,
} from './deployment.js';

/** `${NAME}` and `$NAME` come from the shell that runs Compose, and `$$` is `$`. */
function interpolate(text: string): DeployedValue {
  const parts = text.split('$$');
  return parts.some((part) => /\$[{A-Za-z_]/.test(part)) ? FROM_ELSEWHERE : parts.join('$');
}

/** A name with no value takes that of the shell. */
function readEnvironment(environment: Node | undefined): [string, DeployedValue][] {
  if (environment?.kind === 'mapping') {
    return listChildKeys(environment).map((name) => {
      const text = readFieldText(environment, name);
      return [name, text === undefined ? FROM_ELSEWHERE : interpolate(text)];
    });
  }
  return listSettingItems(environment).map((item) => {
    const line =
      readFieldText(item) ?? failWrongSetting(item, 'each of `environment`', '`NAME=value`');
    const [name = '', ...rest] = line.split('=');
    return [name, rest.length > 0 ? interpolate(rest.join('=')) : FROM_ELSEWHERE];
  });
}

/**
 * Adds the variables of one `env_file` entry, which is a path or an object with a `path`.
 * `readFieldText(node, ...path)` is the text of the scalar there, if it is one.
 */
function addEnvFile(deployment: Deployment, entry: Node, session: Session): void {
  const written =
    readFieldText(entry) ??
    readFieldText(entry, 'path') ??
    failWrongSetting(entry, 'each of `env_file`', 'a path');
  const isKnown = interpolate(written) !== FROM_ELSEWHERE;
  const lines = isKnown
    ? readDotenvLines(session, session.host.locate(written, entry), { at: entry })
    : undefined;
  if (!lines && (!isKnown || readFieldText(entry, 'required') !== 'false')) {
    // The file may set any variable, so `verify` will call none missing.
    deployment.unseen.push(`\`${written}\` of \`env_file\``);
  }
  const isRaw = readFieldText(entry, 'format') === 'raw';
  for (const [name, { value, source, start }] of lines ?? []) {
    const isLiteral = isRaw || source.text[start] === "'";
    deployment.variables.set(name, isLiteral ? String(value) : interpolate(String(value)));
  }
}

/** A service's definition in one file, after those that it `extends`. */
function listDefinitions(
  file: Node,
  name: string,
  session: Session,
  above: readonly Node[] = [],
): Node[] {
  const service = findField(file, 'services', name);
  const base = findField(service, 'extends');
  if (!service || !base) {
    return service ? [service] : [];
  }
  if (above.includes(service)) {
    fail('bad-option', `the service \`${name}\` extends itself`, base);
  }
  const path = readFieldText(base, 'file');
  const [other = file] =
    path === undefined ? [] : readManifest(session, session.host.locate(path, base));
  const baseName = readFieldText(base) ?? readFieldText(base, 'service') ?? '';
  const bases = listDefinitions(other, baseName, session, [...above, service]);
  return bases.length > 0
    ? [...bases, service]
    : fail('bad-option', `there is no service \`${baseName}\` to extend`, base);
}

/** One field of each definition. `!override` and `!reset` drop what the earlier ones gave. */
function listFields(definitions: readonly Node[], field: string): (Node | undefined)[] {
  const last = definitions.findLastIndex((each) => getChild(each, field)?.kind === 'tagged');
  return definitions.slice(Math.max(last, 0)).map((each) => findField(each, field));
}

/** `environment` wins over `env_file`, whichever file has them. */
function readService(definitions: readonly Node[], session: Session): Deployment {
  const deployment = createDeployment();
  for (const entry of listFields(definitions, 'env_file').flatMap(listSettingItems)) {
    addEnvFile(deployment, entry, session);
  }
  for (const [name, value] of listFields(definitions, 'environment').flatMap(readEnvironment)) {
    deployment.variables.set(name, value);
  }
  return deployment;
}

/** The services of all the documents. A later file amends a service of an earlier one. */
export function listComposeServices(
  documents: readonly Node[],
  session: Session,
): DeployedContainer[] {
  const names = new Set(documents.flatMap((file) => listChildKeys(findField(file, 'services'))));
  return Array.from(names, (name) => ({
    id: name,
    names: [name],
    read: () =>
      readService(
        documents.flatMap((file) => listDefinitions(file, name, session)),
        session,
      ),
  }));
}
