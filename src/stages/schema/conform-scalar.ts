// Converts a scalar to the kind that its schema type asks for: an unquoted `123` becomes a string
// under `string`, and a variable's "8080" becomes a number under `int`. It also warns of numbers
// whose meaning no type has settled.

import { type Report, warning } from '../../base/diagnostics/problem.js';
import { literal } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { convertUntypedText, hasLostDigits } from '../../base/types/read-text.js';
import { Flag, type Node, type Primitive, type Scalar } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { visit } from '../../base/tree/visit.js';
import type { Type } from '../../base/types/type.js';
import { fitsFloat } from '../../runtime/convert-text.js';
import { admitsValue, hasKind, getCachedMembers } from './fit.js';

/**
 * The flags of a scalar whose type a schema may still decide: it is unquoted YAML (`Plain`), text
 * from a variable or an argument (`Untyped`), or a number that differs from its written text `raw`,
 * as `1.10` does (`ChangedNumber`).
 */
const UNDECIDED = Flag.Plain | Flag.Untyped | Flag.ChangedNumber;

/** Whether a decimal number had more digits than a JavaScript number keeps. */
function isRounded({ flags, raw, value }: Scalar): boolean {
  if (
    !(flags & Flag.ChangedNumber) ||
    typeof value !== 'number' ||
    raw === undefined ||
    /^[+-]?0[xob]|:/i.test(raw)
  ) {
    return false;
  }
  return hasLostDigits(raw.replaceAll('_', ''), value);
}

function withConvertedValue(node: Scalar, value: Primitive): Scalar {
  return literal(
    value,
    node,
    node.flags & ~UNDECIDED,
    typeof value === 'string' ? undefined : node.raw,
  );
}

const BOOLEAN_WORDS = new Map(Object.entries({ yes: true, on: true, no: false, off: false }));

/** The value that a scalar has under a type of another kind, if it can be read as one. */
function readAs(node: Scalar, { kind }: Type): Primitive | undefined {
  const { value, raw, flags } = node;
  if (kind === 'bigint' && Number.isSafeInteger(value) && !isRounded(node)) {
    return BigInt(value as number);
  }
  if (kind === 'float' && typeof value === 'bigint' && fitsFloat(value)) {
    return Number(value);
  }
  if (!(flags & Flag.Plain) || value === null) {
    return undefined;
  }
  if (kind === 'string') {
    return raw ?? String(value);
  }
  const isWord = kind === 'bool' && typeof value === 'string';
  return isWord ? BOOLEAN_WORDS.get(value.toLowerCase()) : undefined;
}

/**
 * Clears the `ChangedNumber` flag where the type allows no string: `0123` and `1.10` are then
 * surely numbers.
 */
function confirmNumber(node: Scalar, members: readonly Type[]): Scalar {
  const { flags, value, raw } = node;
  if (
    !(flags & Flag.ChangedNumber) ||
    members.some(({ kind }) => kind === 'string' || kind === 'any')
  ) {
    return node;
  }
  return isRounded(node) ? node : literal(value, node, flags & ~Flag.ChangedNumber, raw);
}

/**
 * Converts a scalar to its declared type. One that cannot be converted is returned as it is, for
 * validation to reject. With `separator`, untyped text such as `a,b` may become an array.
 */
export function conformScalar(node: Scalar, type: Type, separator?: string): Node {
  const { value } = node;
  const members = getCachedMembers(type);
  if (node.flags & Flag.Untyped && typeof value === 'string') {
    return convertUntypedText(node, type, separator) ?? node;
  }
  // `members` are those of a union, or the one type. `admitsValue` tests kind and bounds, and
  // `hasKind` only the kind.
  if (members.some((member) => admitsValue(member, value))) {
    return confirmNumber(node, members);
  }
  // Prefer a conversion that is valid. Failing that, if the value has no member's kind, convert it
  // anyway, so that the error names the broken bound and not the type.
  const readings = members.map((member) => readAs(node, member));
  let read = readings.find((one, i) => one !== undefined && admitsValue(members[i] ?? type, one));
  if (read === undefined && !members.some((member) => hasKind(value, member))) {
    read = readings.find((one) => one !== undefined);
  }
  return read === undefined ? confirmNumber(node, members) : withConvertedValue(node, read);
}

/**
 * Warns of each number whose value differs from what was written, such as `1.10`. It runs last,
 * since a schema or an override may remove the doubt.
 */
export function warnOfChangedNumbers(tree: Node, report: Report): void {
  const warn = (node: Node, path: KeyPath): undefined => {
    if (node.kind !== 'scalar') {
      return;
    }
    const change =
      node.flags & Flag.Secret
        ? 'as another number than was typed'
        : `as ${node.value}, though ${node.raw} was typed`;
    const message = `${describePath(path)} is read ${change}`;
    const hint = 'put quotes around it if it is a string, or give its key a type in the schema';
    report(warning('changed-number', message, node, hint));
  };
  visit(tree, warn, { flags: Flag.ChangedNumber });
}
