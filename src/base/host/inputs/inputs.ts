/** What a run has read. It drives `--watch`, `inputs`, and the outside inputs that `check` names. Paths are absolute. */
export class Inputs {
  readonly files = new Set<string>();
  /** Paths that were looked for in vain: the result may change when one appears. */
  readonly absent = new Set<string>();
  /** Folders whose own entries were listed. */
  readonly folders = new Set<string>();
  /** Each glob, as a pattern with `/` below a folder. */
  readonly globs: { readonly folder: string; readonly pattern: string }[] = [];
  /** Names of variables; `APP_*` stands for all with a prefix. */
  readonly variables = new Set<string>();
  /** All else that is not a file, in words: "the URL https://…", "the script `commit`". */
  readonly others = new Set<string>();
}

/** Whether a glob's pattern reaches below its own folder. */
export function isDeep(pattern: string): boolean {
  return /\/|\*\*/.test(pattern);
}
