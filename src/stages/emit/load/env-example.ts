import { join } from 'node:path';
import template from '../../../../templates/env-example.hbs';
import { describeType } from '../../../base/tree/describe.js';
import { GENERATED_MARK } from '../../../base/tree/generated-mark.js';
import { Flag } from '../../../base/tree/node.js';
import { showPath } from '../../../base/tree/path.js';
import { keysIn } from '../../../base/tree/startup-value.js';
import { toValue } from '../../../base/tree/value.js';
import { printEnvValue } from '../data/print-env.js';
import type { Model, OutputFile } from '../model.js';
import { commentLines } from '../print/syntax.js';
import { render } from '../render.js';
import { openKey, type OpenKey } from '../../../base/startup/open-key.js';

/** A default as a variable's value, if it is plain data that a .env file can hold. */
function spelt({ baked }: OpenKey): string | undefined {
  if (!baked || baked.flags & (Flag.AwaitsStartup | Flag.Secret | Flag.Export)) {
    return undefined;
  }
  const value = toValue(baked, 'data');
  return value === null ? undefined : printEnvValue(value);
}

function entry(open: OpenKey): object {
  const { key, baked, type, isInSection } = open;
  const isNameable = /^[\w.-]+$/.test(key.env);
  const value = isNameable ? spelt(open) : undefined;
  const isNeeded = key.required && !baked && !isInSection;
  const facts = [
    describeType(type),
    ...(key.secret ? ['secret'] : []),
    isNeeded ? 'required' : 'optional',
  ];
  const comments = commentLines(
    `${key.description ?? ''}\n${showPath(key.path)}: ${facts.join(', ')}`,
  );
  // An empty variable is a value for text, so a line that would hide the default is left as a comment.
  // So is one that would bring an optional section into being.
  const isLive = (isNeeded || value !== undefined) && isNameable && !isInSection;
  return { comments, isLive, name: commentLines(key.env).join(' '), value };
}

/** `.env.example`: the variables of every variant, with the active variant's defaults. */
export function envExample({ target, active, variants }: Model): OutputFile {
  const byVariable = new Map<string, OpenKey>();
  for (const open of keysIn(...[active, ...variants].map(({ tree }) => tree)).map(openKey)) {
    if (!byVariable.has(open.key.env)) {
      byVariable.set(open.key.env, open);
    }
  }
  const variables = Array.from(byVariable.values(), entry);
  return {
    path: join(target.out, '.env.example'),
    text: render(template, { mark: GENERATED_MARK, variables }),
  };
}
