import type { Tag } from '../language.js';
import { mixingTag, raw } from './mixing.js';
import { mask, runtime } from './startup.js';

export const builtInTags: ReadonlyMap<string, Tag> = new Map([
  ['!Append', mixingTag('append')],
  ['!Prepend', mixingTag('prepend')],
  ['!Replace', mixingTag('replace')],
  ['!Unset', mixingTag('unset')],
  ['!Raw', raw],
  ['!Runtime', runtime],
  ['!Mask', mask],
]);
