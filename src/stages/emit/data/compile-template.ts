import { fail, Failure, failFrom, messageOf } from '../../../base/diagnostics/problem.js';
import { type Place, type Source, wholeOf } from '../../../base/diagnostics/source.js';
import { suggest } from '../../../base/diagnostics/wording.js';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { toJson } from '../../../base/tree/value.js';
import type { Model } from '../model.js';

type Engine = typeof import('handlebars');
type Helper = (this: unknown, ...args: unknown[]) => unknown;

/** What Handlebars gives a helper as its last argument. */
interface Call {
  readonly name: string;
  readonly loc?: { readonly start: { readonly line: number; readonly column: number } };
}

interface CodeGenerator {
  compiler: unknown;
  appendToBuffer(source: unknown, location: unknown, explicit: unknown): unknown;
}

/** With escaping off, Handlebars joins values with `+`, so `{{a}}{{b}}` would add two numbers up. */
function joinAsText(engine: Engine): void {
  const hooks = engine as unknown as { JavaScriptCompiler: new () => CodeGenerator };
  hooks.JavaScriptCompiler = class TextGenerator extends hooks.JavaScriptCompiler {
    override compiler = TextGenerator;
    override appendToBuffer(source: unknown, location: unknown, explicit: unknown): unknown {
      return super.appendToBuffer(['("" + (', source, '))'].flat(), location, explicit);
    }
  };
}

function placeAt(source: Source, line: number, column = 0): Place {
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

/** The parser's message repeats the line, and lists its own names for tokens. */
function plainReason(message: string): string {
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
  const text = messageOf(thrown);
  const { lineNumber = Number(/^\w+ error on line (\d+)/.exec(text)?.[1]), column } = Object(
    thrown,
  ) as {
    lineNumber?: number;
    column?: number;
  };
  const partial = source.text.search(/\{\{~?#?>/);
  const lacksPartial = /^The partial .* could not be found/.test(text) && partial >= 0;
  const guessed = lacksPartial ? { source, start: partial, end: partial + 3 } : wholeOf(source);
  const at = lineNumber ? placeAt(source, lineNumber, column) : guessed;
  const reason = plainReason(text);
  const hint = lacksPartial
    ? 'define it in this file, with `{{#*inline "name"}}`'
    : 'write `\\{{` for braces that are text';
  return failFrom(reason, 'template', `the template ${source.name} cannot be used`, at, hint);
}

/** Compiles a user's template. A helper that fails, built in or not, is reported at its call. */
export function compileTemplate(
  source: Source,
  { helpers, host }: Model,
): (context: object) => string {
  const engine = loadPackage<Engine>('handlebars').create();
  joinAsText(engine);
  const all = new Map<string, Helper>([
    ...Object.entries(engine.helpers as Record<string, Helper>),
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
        const call = args.at(-1) as Call;
        const at = call.loc
          ? placeAt(source, call.loc.start.line, call.loc.start.column)
          : wholeOf(source);
        if (name !== 'helperMissing') {
          failFrom(thrown, 'template', `the helper \`${call.name}\` failed`, at);
        }
        return fail(
          'template',
          `there is no helper \`${call.name}\``,
          at,
          suggest(call.name, known),
        );
      }
    });
  }
  // Line ends are the checkout's, not the author's, so they must not change the output.
  const template = engine.compile(source.text.replaceAll('\r\n', '\n'), { noEscape: true });
  return (context) => {
    try {
      // Said outright, so that `config.constructor` is an absent key like any other, with no warning printed.
      return template(context, {
        allowProtoMethodsByDefault: false,
        allowProtoPropertiesByDefault: false,
      });
    } catch (thrown) {
      return failInTemplate(thrown, source);
    }
  };
}
