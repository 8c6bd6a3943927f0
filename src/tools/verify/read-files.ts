// `verify --from-file`: dotenv files, Kubernetes manifests and Compose files, told apart by their
// text.
import { fail } from '../../base/diagnostics/problem.js';
import { formatNameList } from '../../base/diagnostics/wording.js';
import type { Session } from '../../pipeline/session.js';
import { listComposeServices } from './compose.js';
import {
  type DeployedContainer,
  createDeployment,
  type DeployedValue,
  type Deployment,
  readDotenvLines,
  readManifest,
} from './deployment.js';
import { listKubernetesContainers } from './kubernetes.js';

/** A dotenv file may have `NAME: value` lines too, and so be YAML, but has none of these. */
const MANIFEST = /^ *["']?(?:apiVersion|services)["']? *:|^\{/m;

/** The shortest name that means this container alone. */
function nameContainer(container: DeployedContainer, all: readonly DeployedContainer[]): string {
  const isUnique = (name: string): boolean =>
    all.every((other) => other === container || !other.names.includes(name));
  return container.names.find(isUnique) ?? container.id;
}

function pickContainer(
  all: readonly DeployedContainer[],
  wanted: string | undefined,
): DeployedContainer {
  const [first, ...others] = all.filter(({ id, names, isInit }) =>
    wanted === undefined ? !isInit : [id, ...names].includes(wanted),
  );
  if (first && others.length === 0) {
    return first;
  }
  if (all.length === 0) {
    const hint = 'give the manifest of a workload, or a Compose file, with `--from-file`';
    fail('usage', 'the files have no container', undefined, hint);
  }
  const named = wanted === undefined ? '' : ` named \`${wanted}\``;
  const message = `the files have ${first ? 'several containers' : 'no container'}${named}`;
  const names = (first ? [first, ...others] : all).map((each) => nameContainer(each, all));
  return fail('usage', message, undefined, `give \`--container\` with ${formatNameList(names)}`);
}

/** The variables that the files give. A later file wins, and the manifests count as one. */
export function readDeploymentFiles(
  session: Session,
  files: readonly string[],
  container: string | undefined,
): Deployment {
  const { host, log } = session;
  const paths = files.map((file) => host.locate(file, host.cwd));
  const manifests = paths.filter((path) => {
    // `secret` keeps the file's lines out of error messages. `host.missing` throws.
    const { text } = host.source(path, undefined, { secret: true }) ?? host.missing(path);
    // A value of a dotenv file may span lines, and hold a manifest.
    return MANIFEST.test(text.split(/^(?:export )?[\w.-]+=/m, 1)[0] ?? '');
  });
  const readContainer = (): Deployment => {
    const documents = manifests.flatMap((path) => readManifest(session, path));
    log.stopIfFailed();
    const all = [
      ...listKubernetesContainers(documents),
      ...listComposeServices(documents, session),
    ];
    return pickContainer(all, container).read();
  };
  const own =
    manifests.length > 0 || container !== undefined ? readContainer() : createDeployment();
  const variables = paths.flatMap((path): [string, DeployedValue][] => {
    if (manifests.includes(path)) {
      return path === manifests.at(-1) ? [...own.variables] : [];
    }
    const lines = readDotenvLines(session, path, { report: log.report }) ?? [];
    return lines.map(([name, { value }]) => [name, String(value)]);
  });
  // `isDistant`: the program may run on another machine, so a secret's file need not exist here.
  return { ...own, variables: new Map(variables), isDistant: true };
}
