// A variable that nothing reads, beside one that is read and unset: `DB_PORT` for `DB__PORT`.
import { looseKey } from '../../base/tree/path.js';
import type { DeploymentVariable } from '../../stages/emit/load/deployment-variables.js';

// One slip in a shorter name gives another word.
const SHORTEST_NAME = 4;

/** Whether one letter is added, dropped or changed, or two are swapped. `DB_HOST` is no slip for `DB_PORT`. */
function isOneSlip(a: string, b: string): boolean {
  let start = 0;
  while (start < a.length && a[start] === b[start]) {
    start++;
  }
  const [x, y] = [a.slice(start), b.slice(start)];
  const isSwap = x[0] === y[1] && x[1] === y[0] && x.slice(2) === y.slice(2);
  const isEdit = x.slice(1) === y.slice(1) || x === y.slice(1) || x.slice(1) === y;
  // `API_V1` and `API_V2` are two variables.
  const isOfDigit = /\d/.test(x.charAt(0) + y.charAt(0));
  return (isSwap || isEdit) && !isOfDigit && Math.min(a.length, b.length) >= SHORTEST_NAME;
}

function nearlyMatches(name: string, { names, subject }: DeploymentVariable): boolean {
  const simplify = (text: string): string => looseKey(text).replaceAll('.', '');
  const typed = simplify(name);
  // HOME is not meant for a key named `home`, but DB_PORT is for `db.port`.
  const isKeyPath = subject.includes('.') && simplify(subject) === typed;
  return isKeyPath || names.map(simplify).some((own) => own === typed || isOneSlip(own, typed));
}

/** A sentence for each of the `unread` variables that may be meant for one of the `unset`. */
export function describeNearMisses(
  unread: readonly string[],
  unset: readonly DeploymentVariable[],
): string[] {
  return unread.flatMap((name) => {
    const meant = unset.find((variable) => nearlyMatches(name, variable));
    return meant
      ? `${name} is set, but not read: did you mean ${meant.names[0]}, for ${meant.subject}?`
      : [];
  });
}
