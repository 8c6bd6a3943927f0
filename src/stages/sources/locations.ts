import { delimiter } from 'node:path';
import { inVariable } from '../../base/diagnostics/source.js';
import { mapTogether } from '../../base/host/pending.js';
import { literal } from '../../base/tree/build.js';
import { textOf } from '../../base/options/fields.js';
import { REMOTE_OPTIONS } from './remote.js';
import type { SourceKind } from './source.js';

/** A URL runs to the next comma, since it may hold the path separator, as `package:` does. */
const LOCATION = new RegExp(
  String.raw`\s*[a-z][a-z\d+.-]+://[^,]*|(?:\s*package:)?[^,${delimiter}]+`,
  'gi',
);

/** The paths and URLs that a variable lists. */
export const locations: SourceKind = {
  options: ['as', ...REMOTE_OPTIONS],
  read(ingredient, context) {
    const { host } = context;
    const name = textOf(ingredient.value, '`locations`');
    const kind = ingredient.fields.choice('as', ['file', 'tree', 'folder', 'module']) ?? 'file';
    const listed = (host.variable(name, ingredient.value)?.match(LOCATION) ?? []).map((text) =>
      text.trim(),
    );
    const at = inVariable(name);
    return mapTogether(listed.filter(Boolean), (written) =>
      context.read({
        ...ingredient,
        kind,
        value: literal(host.locate(written, host.cwd), at),
        glob: undefined,
      }),
    ).flat();
  },
};
