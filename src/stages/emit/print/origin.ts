import { type Params, showParams } from '../../../base/tree/params.js';
import type { Target } from '../../project/project.js';
import { commentLines } from './syntax.js';

/** The second line of a generated file: what it was made from. `variant` is absent for a file that serves them all. */
export function describeOrigin({ name, recipeName }: Target, variant: Params = {}): string {
  const shown = showParams(variant);
  const line = `Target: ${name}. Recipe: ${recipeName}.${shown && ` Variant: ${shown}.`}`;
  return commentLines(line).join(' ');
}
