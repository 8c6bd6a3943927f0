// For `prebake verify`: reads the containers of Kubernetes manifests, and works out each one's
// environment variables as the kubelet does. A store is a ConfigMap or a Secret. A value that the
// files do not show is `FROM_ELSEWHERE`.
import { fail } from '../../base/diagnostics/problem.js';
import { listSettingItems, failWrongSetting } from '../../base/options/fields.js';
import { isCiphertextValue } from '../../base/secrets/ciphertext.js';
import { getOrCreate } from '../../base/tree/memo.js';
import type { Node } from '../../base/tree/node.js';
import { listChildKeys } from '../../base/tree/walk.js';
import {
  type DeployedContainer,
  createDeployment,
  type DeployedValue,
  type Deployment,
  findField,
  FROM_ELSEWHERE,
  readFieldText,
} from './deployment.js';

/** Where a Pod, a CronJob and every other workload has its pod's spec. */
const POD_SPECS = [
  ['spec'],
  ['spec', 'template', 'spec'],
  ['spec', 'jobTemplate', 'spec', 'template', 'spec'],
];

/** The objects that hold variables, and the fields that refer to all of one or to one key. */
const STORES = [
  { kind: 'ConfigMap', whole: 'configMapRef', one: 'configMapKeyRef' },
  { kind: 'Secret', whole: 'secretRef', one: 'secretKeyRef' },
] as const;

/** What `envsubst` or a template fills in before the manifest is applied. */
const PLACEHOLDER = /\$\{\w[^}]*\}|\{\{.*\}\}/;

/**
 * Finds a ConfigMap or Secret of the container's namespace among the files, and gives its entries.
 */
type FindStore = (kind: string, name: string) => Map<string, DeployedValue> | undefined;

function toDeployed(text: string): DeployedValue {
  return PLACEHOLDER.test(text) ? FROM_ELSEWHERE : text;
}

function decodeSecret(text: string): string {
  const isEncoded = !isCiphertextValue(text) && !PLACEHOLDER.test(text);
  return isEncoded ? Buffer.from(text, 'base64').toString() : text;
}

function readStore(store: Node): [string, DeployedValue][] {
  const isSecret = readFieldText(store, 'kind') === 'Secret';
  return ['data', 'stringData'].flatMap((field) =>
    listChildKeys(findField(store, field)).map((name): [string, DeployedValue] => {
      const text = readFieldText(store, field, name) ?? '';
      return [name, toDeployed(isSecret && field === 'data' ? decodeSecret(text) : text)];
    }),
  );
}

function createStoreFinder(objects: readonly Node[], workload: Node): FindStore {
  const namespace = readFieldText(workload, 'metadata', 'namespace');
  return (kind, name) => {
    const stores = objects.filter((object) => {
      const own = readFieldText(object, 'metadata', 'namespace') ?? namespace;
      return (
        readFieldText(object, 'kind') === kind &&
        readFieldText(object, 'metadata', 'name') === name &&
        own === (namespace ?? own)
      );
    });
    return stores.length > 0 ? new Map(stores.flatMap(readStore)) : undefined;
  };
}

function addEnvFrom(deployment: Deployment, entry: Node, findStore: FindStore): void {
  const store =
    STORES.find(({ whole }) => findField(entry, whole)) ??
    fail('bad-option', 'each of `envFrom` must have a `configMapRef` or a `secretRef`', entry);
  const name = readFieldText(entry, store.whole, 'name') ?? '';
  const entries = findStore(store.kind, name);
  if (!entries) {
    // The store may set any variable, so `verify` will call none missing.
    deployment.unseen.push(`the ${store.kind} \`${name}\` of \`envFrom\``);
  }
  const prefix = readFieldText(entry, 'prefix') ?? '';
  entries?.forEach((value, key) => deployment.variables.set(prefix + key, value));
}

/**
 * `$(NAME)` is a variable that is defined earlier. An unknown one stays as it is, and `$$` is `$`.
 */
function expandReferences(text: string, { variables, unseen }: Deployment): DeployedValue {
  let isKnown = true;
  const expanded = text.replace(/\$\$|\$\(([^)]*)\)/g, (whole, name: string | undefined) => {
    if (name === undefined) {
      return '$';
    }
    const value = variables.get(name) ?? (unseen.length > 0 ? FROM_ELSEWHERE : whole);
    isKnown &&= value !== FROM_ELSEWHERE;
    return String(value);
  });
  return isKnown ? expanded : FROM_ELSEWHERE;
}

function addEnv(deployment: Deployment, entry: Node, findStore: FindStore): void {
  const { variables, problems } = deployment;
  const name =
    readFieldText(entry, 'name') ?? fail('bad-option', 'each of `env` must have a `name`', entry);
  const source = findField(entry, 'valueFrom');
  if (!source) {
    const value = findField(entry, 'value');
    if (value && value.kind !== 'scalar') {
      failWrongSetting(value, `the value of ${name}`, 'a string');
    }
    const text = toDeployed(readFieldText(value) ?? '');
    variables.set(name, text === FROM_ELSEWHERE ? text : expandReferences(text, deployment));
    return;
  }
  const store = STORES.find(({ one }) => findField(source, one));
  const read = (field: string): string => readFieldText(source, store?.one ?? '', field) ?? '';
  const entries = store && findStore(store.kind, read('name'));
  const value = entries ? entries.get(read('key')) : FROM_ELSEWHERE;
  if (value === undefined && read('optional') === 'true') {
    return;
  }
  if (value === undefined) {
    problems.push(
      `${name} is to come from \`${read('key')}\`, which the ${store?.kind} \`${read('name')}\` lacks`,
    );
  }
  variables.set(name, value ?? FROM_ELSEWHERE);
}

/** `specs` are one container's, from a base and from its patches. `env` wins over `envFrom`. */
function readContainer(specs: readonly Node[], findStore: FindStore): Deployment {
  const deployment = createDeployment();
  for (const entry of specs.flatMap((spec) => listSettingItems(findField(spec, 'envFrom')))) {
    addEnvFrom(deployment, entry, findStore);
  }
  for (const entry of specs.flatMap((spec) => listSettingItems(findField(spec, 'env')))) {
    addEnv(deployment, entry, findStore);
  }
  return deployment;
}

function listPodContainers(workload: Node): { spec: Node; isInit: boolean }[] {
  return POD_SPECS.flatMap((path) =>
    ['containers', 'initContainers'].flatMap((field) =>
      listSettingItems(findField(workload, ...path, field)).map((spec) => ({
        spec,
        isInit: field === 'initContainers',
      })),
    ),
  );
}

/** The containers of all the documents. One that is no Kubernetes object gives none. */
export function listKubernetesContainers(documents: readonly Node[]): DeployedContainer[] {
  // `kubectl get` prints a List.
  const objects = documents.flatMap((each) => [
    each,
    ...listSettingItems(findField(each, 'items')),
  ]);
  const containers = new Map<string, DeployedContainer & { specs: Node[] }>();
  for (const workload of objects) {
    const [kind = '', namespace = '', owner = ''] = [
      readFieldText(workload, 'kind'),
      readFieldText(workload, 'metadata', 'namespace'),
      readFieldText(workload, 'metadata', 'name'),
    ];
    for (const { spec, isInit } of listPodContainers(workload)) {
      const name = readFieldText(spec, 'name') ?? '';
      const id = [namespace, kind.toLowerCase(), owner, name].filter(Boolean).join('/');
      const specs: Node[] = [];
      const read = (): Deployment => readContainer(specs, createStoreFinder(objects, workload));
      // What else `--container` may call it. Containers with one `id` are a base and its patches.
      const names = [name, `${owner}/${name}`];
      getOrCreate(containers, id, () => ({ id, names, isInit, specs, read })).specs.push(spec);
    }
  }
  return [...containers.values()];
}
