import { fail, labelled } from '../../base/diagnostics/problem.js';
import { Source } from '../../base/diagnostics/source.js';
import { runProgram } from '../../base/host/processes/run-program.js';
import { textOf } from '../../base/options/fields.js';
import { type Script, scriptNamed } from '../../base/options/scripts.js';
import type { Ingredient } from '../recipe/ingredient.js';
import type { SourceContext, SourceKind } from './source.js';
import { loosened } from './user-secrets.js';

/**
 * Matches output that is just a Base64 token. Its final `=` would make dotenv read it as a name,
 * which messages show.
 */
const BARE_TOKEN = /^\s*[^\s=]+=+\s*$/;

function findScript({ value: at }: Ingredient, { host, scripts }: SourceContext): Script {
  host.requireTrust(at, 'run a script');
  return scriptNamed(textOf(at, '`secretsFrom`'), scripts, at);
}

/**
 * The `secretsFrom` source: the secrets that one of the project's scripts prints, as JSON or
 * dotenv.
 */
export const secretsFrom: SourceKind = {
  secret: true,
  check: findScript,
  read(ingredient, context) {
    const { what, declared, words, timeout } = findScript(ingredient, context);
    const { host, parseOptions } = context;
    const places = [ingredient.value, labelled(declared, 'declared here')];
    host.inputs.add({ kind: 'unrepeatable', what });
    host.debug(`run ${what}`);
    const outcome = runProgram(words, timeout, host);
    if ('failure' in outcome) {
      // Hide the error output of a script that has printed something: it had the secrets, and may
      // repeat them.
      const said = outcome.said && !outcome.hasPrinted ? `: ${outcome.said}` : '';
      const hint = outcome.hint ?? 'run it yourself to see all that it prints';
      fail('script', `${what} ${outcome.failure}${said}`, places, hint);
    }
    const text = outcome.output.replace(/^\ufeff/, '');
    if (BARE_TOKEN.test(text) || (text.trim() === '' && !ingredient.optional)) {
      const hint = 'it must print a JSON object, or lines of `NAME=value`';
      fail('bad-source', `${what} printed no secret with its name`, places, hint);
    }
    const format = parseOptions.format ?? (/^\s*[{[]/.test(text) ? 'json' : 'env');
    const source = new Source(`the output of ${what}`, text, { secret: true });
    return context.parse(source, ingredient.value, { format }).map(({ tree }) => ({
      tree: loosened(tree),
      defaults: { splitKeys: true },
      spelling: 'keep',
      namesVariables: true,
    }));
  },
};
