// An `emit` item such as `{ template: site.hbs, to: "nginx/{env}.conf" }`: renders the user's own
// Handlebars template with each variant's values, and reports a failure at its line in the
// template.
//
// A variant is the configuration for one choice of parameters, such as `env=prod`. The active
// variant is the one that this build chose.
import { resolve } from 'node:path';
import {
  fail,
  failWithCause,
  Failure,
  getErrorMessage,
} from '../../../base/diagnostics/problem.js';
import { type Place, type Source, toWholePlace } from '../../../base/diagnostics/source.js';
import { suggestName } from '../../../base/diagnostics/wording.js';
import { withForwardSlashes } from '../../../base/host/locations.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { SettingFields, readSettingText } from '../../../base/options/fields.js';
import { fillPlaceholders } from '../../../base/options/placeholders.js';
import type { Node } from '../../../base/tree/node.js';
import { getParam } from '../../../base/tree/params.js';
import { toJson } from '../../../base/tree/value.js';
import type { TargetModel, OutputFile, FinishedVariant } from '../model.js';
import { toVariantFileName } from '../variant-name.js';
import { toWrittenData } from './print-data.js';

type HandlebarsEngine = typeof import('handlebars');
type HandlebarsHelper = (this: unknown, ...args: unknown[]) => unknown;

/** What Handlebars gives a helper as its last argument. */
interface HelperCall {
  readonly name: string;
  readonly loc?: { readonly start: { readonly line: number; readonly column: number } };
}

interface CodeGenerator {
  compiler: unknown;
  appendToBuffer(source: unknown, location: unknown, explicit: unknown): unknown;
}

/**
 * With escaping off, Handlebars joins values with `+`, so `{{a}}{{b}}` would add two numbers up.
 */
function joinAsText(engine: HandlebarsEngine): void {
  const hooks = engine as unknown as { JavaScriptCompiler: new () => CodeGenerator };
  hooks.JavaScriptCompiler = class TextGenerator extends hooks.JavaScriptCompiler {
    override compiler = TextGenerator;
    override appendToBuffer(source: unknown, location: unknown, explicit: unknown): unknown {
      return super.appendToBuffer(['("" + (', source, '))'].flat(), location, explicit);
    }
  };
}

function locateLine(source: Source, line: number, column = 0): Place {
  // An unclosed block is reported past the last line.
  const lines = source.text.trimEnd().split(/(?<=\n)/);
  const before = lines.slice(0, Math.min(line, lines.length) - 1).join('');
  const start = before.length + column;
  return {
    source,
    start,
    end: start + (source.text.slice(start).match(/^.*?(\}\}+|$)/m)?.[0].length ?? 0),
  };
}

/** Handlebars' own message repeats the source line and lists its internal token names. */
function simplifyParserMessage(message: string): string {
  if (/got 'EOF'$/.test(message)) {
    return 'it ends before a block or a `{{` is closed';
  }
  if (/^(Parse|Lexical) error/.test(message)) {
    return 'this is not valid Handlebars';
  }
  return message.replace(/ - \d+:\d+$/, '');
}

function failInTemplate(thrown: unknown, source: Source): never {
  if (thrown instanceof Failure) {
    throw thrown;
  }
  const text = getErrorMessage(thrown);
  const { lineNumber = Number(/^\w+ error on line (\d+)/.exec(text)?.[1]), column } = Object(
    thrown,
  ) as {
    lineNumber?: number;
    column?: number;
  };
  const partial = source.text.search(/\{\{~?#?>/);
  const lacksPartial = /^The partial .* could not be found/.test(text) && partial >= 0;
  const guessed = lacksPartial
    ? { source, start: partial, end: partial + 3 }
    : toWholePlace(source);
  const at = lineNumber ? locateLine(source, lineNumber, column) : guessed;
  const reason = simplifyParserMessage(text);
  const hint = lacksPartial
    ? 'define it in this file, with `{{#*inline "name"}}`'
    : 'write `\\{{` for braces that are text';
  return failWithCause(reason, 'template', `the template ${source.name} cannot be used`, at, hint);
}

/** Compiles a user's template. A helper that fails, built in or not, is reported at its call. */
function compileTemplate(
  source: Source,
  { helpers, host }: TargetModel,
): (context: object) => string {
  const engine = loadPackage<HandlebarsEngine>('handlebars').create();
  joinAsText(engine);
  const all = new Map<string, HandlebarsHelper>([
    ...Object.entries(engine.helpers as Record<string, HandlebarsHelper>),
    ['json', (...args) => toJson(args.length > 1 ? args[0] : null)],
    ['log', (...args) => host.debug(args.slice(0, -1).join(' '))],
    ...helpers,
  ]);
  const known = [...all.keys()].filter((name) => !name.endsWith('Missing'));
  for (const [name, helper] of all) {
    engine.registerHelper(name, function (this: unknown, ...args: unknown[]) {
      try {
        return helper.apply(this, args);
      } catch (thrown) {
        if (thrown instanceof Failure) {
          throw thrown;
        }
        const call = args.at(-1) as HelperCall;
        const at = call.loc
          ? locateLine(source, call.loc.start.line, call.loc.start.column)
          : toWholePlace(source);
        if (name !== 'helperMissing') {
          failWithCause(thrown, 'template', `the helper \`${call.name}\` failed`, at);
        }
        return fail(
          'template',
          `there is no helper \`${call.name}\``,
          at,
          suggestName(call.name, known),
        );
      }
    });
  }
  // Git may check the template out with CRLF, which must not change the output.
  const template = engine.compile(source.text.replaceAll('\r\n', '\n'), { noEscape: true });
  return (context) => {
    try {
      // Set explicitly, or Handlebars prints a warning when a template reads `config.constructor`.
      return template(context, {
        allowProtoMethodsByDefault: false,
        allowProtoPropertiesByDefault: false,
      });
    } catch (thrown) {
      return failInTemplate(thrown, source);
    }
  };
}

export const TEMPLATE_KEYS = ['template', 'to'];

const EXAMPLE = 'write `{ template: site.hbs, to: "nginx/{env}.conf" }`';

/** The absolute path that `to` gives for a variant. Each `{param}` becomes a safe file name. */
function fillOutputPath(
  to: Node,
  { params }: FinishedVariant,
  { host, target }: TargetModel,
): string {
  const path = fillPlaceholders(readSettingText(to, '`to`'), (name) => {
    const value = getParam(params, name);
    if (value === undefined) {
      const hint =
        suggestName(name, Object.keys(params)) ?? 'declare it under `params`, or double the braces';
      fail(
        'missing-parameter',
        `\`to\` needs the parameter \`${name}\`, which the target does not have`,
        to,
        hint,
      );
    }
    const parameter = target.params.find((each) => each.name === name);
    // `toVariantFileName` needs a declaration, so make one up for a parameter that was only given.
    const undeclared = {
      name,
      values: [value],
      from: [],
      production: undefined,
      default: undefined,
      at: to,
    };
    return toVariantFileName(params, [parameter ?? undeclared]);
  });
  if (/(^|[/\\])\.{0,2}$|\0/.test(path)) {
    fail('bad-option', '`to` must name a file', to, EXAMPLE);
  }
  return resolve(host.root, withForwardSlashes(path, host.root));
}

/** Renders the template once for each distinct path that `to` gives. */
export function emitTemplate(model: TargetModel, item: Node): OutputFile[] {
  const { host, variants, active } = model;
  const fields =
    item.kind === 'mapping' ? new SettingFields(item, 'a template', TEMPLATE_KEYS) : undefined;
  const [template, to] = [fields?.get('template'), fields?.get('to')];
  if (!template || !to) {
    fail('bad-option', 'a template needs both `template` and `to`', item, EXAMPLE);
  }
  const file = host.locate(readSettingText(template, '`template`'), template);
  const fill = compileTemplate(host.source(file, template) ?? host.missing(file, template), model);

  // Of the variants that share a path, the one most like the active variant is written.
  const likeness = ({ params }: FinishedVariant): number =>
    Object.entries(params).filter(([name, value]) => getParam(active.params, name) === value)
      .length;
  const chosen = new Map<string, FinishedVariant>();
  for (const variant of variants) {
    const path = fillOutputPath(to, variant, model);
    const rival = chosen.get(path);
    if (!rival || likeness(variant) > likeness(rival)) {
      // Prefer `active`, which may also have values from files that are kept out of the committed
      // output, such as a developer's own.
      chosen.set(path, variant.params === active.params ? active : variant);
    }
  }
  return Array.from(chosen, ([path, { tree, params }]) => ({
    path,
    // `toWrittenData` leaves out secrets, and values that are read when the program starts.
    text: fill({ config: toWrittenData(tree), params }),
  }));
}
