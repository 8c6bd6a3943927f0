import type { Report } from '../../base/diagnostics/problem.js';
import { didYouMean, pathsMeant } from '../../base/tree/misplaced.js';
import { parsePath } from '../../base/tree/path.js';
import { optionsOf, type Type } from '../../base/types/type.js';

function declaredUnder(type: Type): [string, Type][] {
  return optionsOf(type).flatMap(({ properties = [] }) =>
    Array.from(properties, ([key, property]): [string, Type] => [key, property.type]),
  );
}

/** A report that tells an unknown key where `root` declares one of its name: `ssl` gets the hint `db.ssl`. */
export function withDepthHints(report: Report, root: Type): Report {
  return (problem) => {
    const path = problem.code === 'unknown-key' ? parsePath(problem.key ?? '') : undefined;
    const isTypo = problem.reason === 'typo';
    const hint = path && !isTypo && didYouMean(undefined, pathsMeant(path, root, declaredUnder));
    report(hint ? { ...problem, hint } : problem);
  };
}
