import { fail, labelPlace } from '../../base/diagnostics/problem.js';
import { Source } from '../../base/diagnostics/source.js';
import { runProgram } from '../../base/host/processes/run-program.js';
import { readSettingText } from '../../base/options/fields.js';
import { type DeclaredScript, readDeclaredScript } from '../../base/options/scripts.js';
import type { SelectedIngredient } from '../recipe/ingredient.js';
import type { SourceContext, SourceKind } from './source.js';
import { markStringsUntyped } from './user-secrets.js';

/**
 * Matches output that is just a Base64 token. Its final `=` would make dotenv read it as a name,
 * which messages show.
 */
const BARE_TOKEN = /^\s*[^\s=]+=+\s*$/;

/** Looks the name in `{ secretsFrom: vault }` up in the project file's `scripts`, or fails. */
function findScript(
  { value: at }: SelectedIngredient,
  { host, scripts }: SourceContext,
): DeclaredScript {
  host.requireTrust(at, 'run a script');
  return readDeclaredScript(readSettingText(at, '`secretsFrom`'), scripts, at);
}

/**
 * The `secretsFrom` source: the secrets that one of the project's scripts prints, as JSON or
 * dotenv.
 */
export const secretsFrom: SourceKind = {
  // A build never runs a secret source. It calls `check` in place of `read`.
  secret: true,
  check: findScript,
  read(ingredient, context) {
    // `what` names the script in messages, `declared` is its place in the project file, and `words`
    // its command.
    const { what, declared, words, timeout } = findScript(ingredient, context);
    const { host, parseOptions } = context;
    const places = [ingredient.value, labelPlace(declared, 'declared here')];
    // The output can change unseen, so a later run must not be skipped as unchanged.
    host.inputs.add({ kind: 'unrepeatable', what });
    host.debug(`run ${what}`);
    const outcome = runProgram(words, timeout, host);
    if ('failure' in outcome) {
      // Hide the error output (`said`) of a script that has printed something: it had the secrets,
      // and may repeat them.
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
    // Untyped strings take their key's type, and with `splitKeys` `db.password` nests. Names match
    // known keys in any case, and `keep` leaves the others as they are. With `namesVariables`, a
    // key's variable, such as `DB_PASSWORD`, stands for that key.
    return context.parse(source, ingredient.value, { format }).map(({ tree }) => ({
      tree: markStringsUntyped(tree),
      defaults: { splitKeys: true },
      spelling: 'keep',
      namesVariables: true,
    }));
  },
};
