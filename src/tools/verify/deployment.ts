// The environment variables of a deployment, as far as its files tell them, and the helpers that
// the Kubernetes and Compose readers share.
import { ignore, type Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import { isNull, type Node, type Scalar, getWrittenText } from '../../base/tree/node.js';
import { getChild, listChildren } from '../../base/tree/walk.js';
import type { Session } from '../../pipeline/session.js';

/** Stands for the value of a variable that is set, but by something that we cannot see. */
export const FROM_ELSEWHERE = Symbol('from elsewhere');

export type DeployedValue = string | typeof FROM_ELSEWHERE;

export interface Deployment {
  readonly variables: Map<string, DeployedValue>;
  /** Sources of further variables that are not among the files, such as "the Secret `db`". */
  readonly unseen: string[];
  /** What stops the container before the program starts. */
  readonly problems: string[];
  /** Whether it was read from files, and so may run on another machine than this. */
  readonly isDistant?: boolean;
}

/** A container of a Kubernetes workload, or a service of a Compose file. */
export interface DeployedContainer {
  /** Unique among the files: `web/app`. */
  readonly id: string;
  /** What else `--container` may call it. */
  readonly names: readonly string[];
  /** An init container is read only if it is asked for. */
  readonly isInit?: boolean;
  read(): Deployment;
}

export function createDeployment(
  variables: Iterable<readonly [string, DeployedValue]> = [],
): Deployment {
  return { variables: new Map(variables), unseen: [], problems: [] };
}

/** The lines of a dotenv file, with no references worked out; nothing if there is no such file. */
export function readDotenvLines(
  { documents }: Session,
  path: string,
  { at, report = ignore }: { at?: Place; report?: Report },
): [name: string, value: Scalar][] | undefined {
  const options = { format: 'env', dialect: 'dotenv', secret: true } as const;
  return documents
    .readFile(path, at, options, report)
    ?.flatMap(({ tree }) => [...listChildren(tree)])
    .flatMap(([name, value]) =>
      value.kind === 'scalar' ? [[name, value] as [string, Scalar]] : [],
    );
}

/** A node without its YAML tag, such as Compose's `!override`. */
function untagNode(node: Node | undefined): Node | undefined {
  return node?.kind === 'tagged' ? node.value : node;
}

/** The value at a path in a manifest. A null counts as absent. */
export function findField(node: Node | undefined, ...path: string[]): Node | undefined {
  const found = path.reduce((parent, key) => untagNode(getChild(parent, key)), untagNode(node));
  return isNull(found) ? undefined : found;
}

/** A scalar's text as written (`1.10`, not 1.1), since a variable is always a string. */
export function readFieldText(node: Node | undefined, ...path: string[]): string | undefined {
  const found = findField(node, ...path);
  return found?.kind === 'scalar' ? getWrittenText(found) : undefined;
}

/** The documents of a YAML or JSON file. Its values may be secrets, so no excerpt shows one. */
export function readManifest({ documents, host, log }: Session, path: string): Node[] {
  const format = path.endsWith('.json') ? 'json' : 'yaml';
  // Our warnings are about configuration files, and a manifest is another tool's.
  const report: Report = (problem) => problem.severity === 'error' && log.report(problem);
  const read = documents.readFile(path, undefined, { format, secret: true }, report);
  return (read ?? host.missing(path)).map(({ tree }) => tree);
}
