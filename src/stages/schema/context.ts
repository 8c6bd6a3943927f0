import type { Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { Node } from '../../base/tree/node.js';
import type { Target } from '../project/project.js';

export interface SchemaContext {
  readonly host: Host;
  readonly report: Report;
  readonly target: Target;
  /** A data file's tree; nothing if it is empty. It fails if the file is missing. */
  readFile(path: string, at: Place): Node | undefined;
}
