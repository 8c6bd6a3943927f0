import type { Report } from '../../base/diagnostics/problem.js';
import type { Place } from '../../base/diagnostics/source.js';
import type { Host } from '../../base/host/host.js';
import type { Node } from '../../base/tree/node.js';
import type { Target } from '../project/project.js';

/** What the reader of any schema format is given. */
export interface SchemaContext {
  /** The access to files and environment variables, which records what is read. */
  readonly host: Host;
  readonly report: Report;
  /** The settings of the configuration that the schema is for. */
  readonly target: Target;
  /** Parses a data file. Returns undefined if it is empty, and fails if it is missing. */
  readFile(path: string, at: Place): Node | undefined;
}
