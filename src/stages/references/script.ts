// Runs the script of a `$[alias:argument]` form. The alias names a command that the project file
// declares under `scripts`, and what it prints becomes the value.
import { fail, labelPlace } from '../../base/diagnostics/problem.js';
import { runProgram } from '../../base/host/processes/run-program.js';
import { readDeclaredScript } from '../../base/options/scripts.js';
import { MASK } from '../../base/secrets/mask.js';
import { literal } from '../../base/tree/build.js';
import { getOrCreate } from '../../base/tree/memo.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { ReferenceServices } from './language.js';
import { isSourceTextSecret, requireKnownNow } from './value-checks.js';

/**
 * Returns the script's output as an untyped string, which later takes its key's type. Each alias
 * and argument runs once a run, however many values and variants use it.
 */
export function runScriptForm(
  alias: string,
  evaluateArgument: () => Node | undefined,
  at: Node,
  language: ReferenceServices,
): Node {
  const { host, project, scriptOutcomes } = language;
  // Fails if the form stands in an untrusted remote file.
  host.requireTrust(at, 'run a script');
  const keep = '; to keep the text, write `\\$[`';
  // `what` names the script in messages, `declared` is its place in the project file, and `words`
  // its command. `keep` ends the hint if the alias is unknown.
  const { what, declared, words, timeout } = readDeclaredScript(alias, project.scripts, at, keep);
  const given = evaluateArgument();
  // The argument cannot wait for the program's start-up. If it is secret, so is the output.
  const secret = given ? requireKnownNow(given, 'a script', at).flags & Flag.Secret : 0;
  // A schema may make the value secret later than its flags are set, which `isSourceTextSecret`
  // sees.
  const isHidden = secret !== 0 || isSourceTextSecret(at);
  const argument = given?.kind === 'scalar' ? [String(given.value)] : [];
  // A script may print something else next time, so the next `prebake gen` is not skipped.
  host.inputs.add({ kind: 'unrepeatable', what });
  const outcome = getOrCreate(scriptOutcomes, JSON.stringify([alias, ...argument]), () => {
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
  // `said` is the end of the script's standard error, which may repeat a secret argument.
  const said = outcome.said && !isHidden ? `: ${outcome.said}` : '';
  return fail(
    'script',
    `${what} ${outcome.failure}${said}`,
    [at, labelPlace(declared, 'declared here')],
    outcome.hint,
  );
}
