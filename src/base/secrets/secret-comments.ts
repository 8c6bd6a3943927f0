// Finds `@secret` in comments. It works only in the JSDoc of a TypeScript schema. In any other
// comment it seems to protect the value but does not, so it gets a warning.
import { type Problem, warning } from '../diagnostics/problem.js';
import { findLineStart, type Source } from '../diagnostics/source.js';
import { hideInExcerpts } from './mark-secret.js';

const MARK = '@secret';
const COMMENT = /(?<=(?:^|\s)(?:#|;|\/\/|\/\*+)[ \t]*)@secret(?![\w/.@-])/gm;

export function createIdleMarkWarning(source: Source, start: number, hint: string): Problem {
  const place = { source, start, end: start + MARK.length };
  return warning('written-secret', `\`${MARK}\` has no effect in this comment`, place, hint);
}

/** A warning for each comment of a configuration file that starts with `@secret`. */
export function checkSecretComments(source: Source): Problem[] {
  const { text } = source;
  return (text.includes(MARK) ? [...text.matchAll(COMMENT)] : []).map(({ index }) => {
    // If the comment follows a value on its line, mask that value in the warning's excerpt.
    const start = findLineStart(text, index);
    const before = text.slice(start, index).replace(/\s*(#|;|\/\/|\/\*+)[ \t]*$/, '');
    hideInExcerpts({
      source,
      start: start + before.search(/(?<=[:=]\s*)\S|$/),
      end: start + before.length,
    });
    return createIdleMarkWarning(
      source,
      index,
      'tag the value with !Mask, or make its key `secret` in the schema',
    );
  });
}

/**
 * Hides the `@default` of each JSDoc with `@secret`, before an error in the file can show its line.
 */
export function hideSecretDefaults(source: Source): void {
  for (const { 0: comment, index } of source.text.includes(MARK)
    ? source.text.matchAll(/\/\*\*[^]*?\*\//g)
    : []) {
    const found = comment.includes(MARK)
      ? /(?<=@default(?:Value)?\s+)\S.*?(?=\s+@\w|\s*\*\/|$)/m.exec(comment)
      : null;
    if (found) {
      hideInExcerpts({
        source,
        start: index + found.index,
        end: index + found.index + found[0].length,
      });
    }
  }
}
