import { MASK } from '../../base/secrets/mask.js';
import { fail, labelled } from '../../base/diagnostics/problem.js';
import type { Host } from '../../base/host/host.js';
import { type Outcome, runProgram } from '../../base/host/processes/run-program.js';
import { literal } from '../../base/tree/build.js';
import { scriptNamed } from '../../base/options/scripts.js';
import { remember } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import { isTypedSecret, knownNow } from './known.js';
import type { Language } from './language.js';

/** What each script gave, for one run. */
const outcomes = new WeakMap<Host, Map<string, Outcome>>();

/** What `$[alias:argument]` gives. Each alias and argument runs once a run, however many values and variants ask. */
export function scriptOutput(
  alias: string,
  argumentOf: () => Node | undefined,
  at: Node,
  language: Language,
): Node {
  const { host, project } = language;
  host.requireTrust(at, 'run a script');
  const keep = '; to keep the text, write `\\$[`';
  const { what, declared, words, timeout } = scriptNamed(alias, project.scripts, at, keep);
  const given = argumentOf();
  const secret = given ? knownNow(given, 'a script', at).flags & Flag.Secret : 0;
  const isHidden = secret !== 0 || isTypedSecret(at);
  const argument = given?.kind === 'scalar' ? [String(given.value)] : [];
  host.inputs.add({ kind: 'unrepeatable', what });
  const known = remember(outcomes, host, () => new Map<string, Outcome>());
  const outcome = remember(known, JSON.stringify([alias, ...argument]), () => {
    host.debug(
      [`run ${what}`, ...argument.map((text) => (isHidden ? MASK : JSON.stringify(text)))].join(
        ' with ',
      ),
    );
    return runProgram([...words, ...argument], timeout, host);
  });
  if ('output' in outcome) {
    return literal(outcome.output.replace(/\r?\n$/, ''), at, secret | Flag.Untyped);
  }
  const said = outcome.said && !isHidden ? `: ${outcome.said}` : '';
  return fail(
    'script',
    `${what} ${outcome.failure}${said}`,
    [at, labelled(declared, 'declared here')],
    outcome.hint,
  );
}
