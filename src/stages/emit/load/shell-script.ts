import { join } from 'node:path';
import template from '../../../../templates/write-env.hbs';
import { asAdvice, fail, labelled, warning } from '../../../base/diagnostics/problem.js';
import { peekAt } from '../../../base/host/files/files.js';
import { holdsSecretType, readsSecret } from '../../../base/startup/secret-paths.js';
import { describePath } from '../../../base/tree/describe.js';
import { GENERATED_MARK } from '../../../base/tree/generated-mark.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { keysIn, type KeyUse } from '../../../base/tree/startup-value.js';
import type { Model, OutputFile } from '../model.js';
import { render } from '../render.js';
import { listDeploymentVariables } from './deployment-variables.js';
import { printShellChecks } from './shell-checks.js';

const SHELL_SCRIPT = 'write-env.sh';

function refuseSecret({ key, baked }: KeyUse, { host }: Model, item: Node): void {
  if (readsSecret(key, host) || holdsSecretType(key.type) || (baked?.flags ?? 0) & Flag.Secret) {
    fail(
      'written-secret',
      `\`sh\` would show the secret ${describePath(key.path)} to every visitor of the page`,
      [item, labelled(key.place, 'the secret')],
      'give the page a target of its own, which leaves the secrets out with `pick`',
    );
  }
}

/** The line of the script that prints one variable, if it is set. */
function lineFor(name: string, item: Node): string {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    const hint = 'give it a name of letters, digits and `_`';
    fail('bad-option', `a shell cannot read the environment variable ${name}`, item, hint);
  }
  return `if [ "\${${name}+set}" ]; then prebake_entry ${name} "$${name}"; fi`;
}

/** Keeps git from giving the script CRLF, which no shell runs. A user's own file is left alone. */
function emitGitAttributes({ target, host, report }: Model, item: Node): OutputFile[] {
  const path = join(target.out, '.gitattributes');
  const rule = `${SHELL_SCRIPT} text eol=lf`;
  const found = peekAt(path);
  if (found === '' || found.includes(GENERATED_MARK)) {
    return [{ path, text: `# ${GENERATED_MARK}.\n${rule}\n` }];
  }
  if (!found.includes('eol=lf')) {
    const message = `a checkout on Windows may give ${SHELL_SCRIPT} line ends that no shell runs`;
    report(
      asAdvice(warning('bad-option', message, item, `add \`${rule}\` to ${host.nameOf(path)}`)),
    );
  }
  return [];
}

/** `write-env.sh`, which a container runs at its start to hand the target's variables to `load` in a page. */
export function emitShellScript(model: Model, item: Node): OutputFile[] {
  const { target, variants } = model;
  keysIn(...variants.map(({ tree }) => tree)).forEach((use) => refuseSecret(use, model, item));
  const read = variants.flatMap(({ tree }) => listDeploymentVariables(target, tree));
  const names = new Set(read.flatMap((variable) => variable.names));
  const variables = Array.from(names, (name) => lineFor(name, item));
  const checks = printShellChecks(model);
  const text = render(template, { mark: GENERATED_MARK, variables, checks });
  return [{ path: join(target.out, SHELL_SCRIPT), text }, ...emitGitAttributes(model, item)];
}
