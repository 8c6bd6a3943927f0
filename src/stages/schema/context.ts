import type { Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { Node } from '../../base/tree/node.js';
import type { Target } from '../project/project.js';

export interface SchemaContext {
  readonly host: Host;
  readonly report: Report;
  readonly target: Target;
  /** Parses a data file. Returns undefined if it is empty, and fails if it is missing. */
  readFile(path: string, at: Place): Node | undefined;
}
