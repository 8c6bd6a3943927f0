import { join } from 'node:path';
import type { Host } from '../../base/host/host.js';
import type { Params } from '../../base/tree/params.js';
import type { Target } from '../project/project.js';
import { Disk } from './disk.js';

/** The line of a generated module that says which variant it holds. */
export const PARAMS_LINE = /^(?:(?:export )?const |exports\.)params\b.*/m;

/** The variant that the `index` module on disk holds. Nothing if there is no such module, or it names none. */
export function variantOnDisk(
  host: Host,
  { out }: Target,
  variants: readonly Params[],
): Params | undefined {
  const disk = new Disk(host);
  for (const name of ['index.ts', 'index.js', 'index.cjs']) {
    const line = PARAMS_LINE.exec(disk.text(join(out, name)) ?? '')?.[0];
    if (line !== undefined) {
      const values = line.match(/(?<=: )"(?:[^"\\]|\\.)*"/g) ?? [];
      return variants.find(
        (params) => JSON.stringify(Object.values(params)) === `[${values.join()}]`,
      );
    }
  }
  return undefined;
}
