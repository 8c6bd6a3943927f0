// Fills the placeholders in an HTML page for the Vite plugin. `%config.brand.name%` becomes the
// value of `brand.name` in the target `config`, escaped to suit where it stands.
//
// A target is one named configuration of the project. Values come from
// `views.browser.model.active.tree`: what this build chose, without the private values that a
// browser must not get.
import { tryStep, fail, Failure, ignore, mapAll } from '../base/diagnostics/problem.js';
import { type Place, Source } from '../base/diagnostics/source.js';
import { findNearestName } from '../base/diagnostics/wording.js';
import { describeNode, describePath } from '../base/tree/describe.js';
import { Flag, type Node } from '../base/tree/node.js';
import { type KeyPath, toPath } from '../base/tree/path.js';
import { awaitsStartup } from '../base/tree/startup-value.js';
import { findNode } from '../base/tree/walk.js';
import type { ServedOutput } from '../pipeline/serve.js';
import type { Target } from '../stages/project/project.js';
import { suggestNearestKeys } from '../stages/references/missing-key.js';
import { createPlainError, renderProblem } from './messages.js';

/**
 * Matches `%a.b%`. It uses a lookahead, since the closing `%` of a false match, as in `50%.5%`, may
 * open a real placeholder.
 */
const PLACEHOLDER = /%(?=([^\s%.<>"']+\.[^\s%<>]+)%)/g;

/** The stretches of a page in which a browser decodes no entities. */
const RAW_TEXT = /<!--[^]*?-->|(<(script|style)\b(?:"[^"]*"|'[^']*'|[^>"'])*>)[^]*?<\/\2/gi;

/** Matches a text that ends inside a tag, in the value of an attribute that has no quotes. */
const ENDS_IN_BARE_VALUE = /<[a-z](?:"[^"]*"|'[^']*'|[^<>"'])*=\s*[^\s<>"'=]*$/i;

type HtmlContext = 'markup' | 'bareValue' | 'comment' | 'script' | 'style';

const toHex = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, '0');

/**
 * Each escape also covers a `%` that Vite, which runs next, would read as the start of `%MODE%`.
 */
const ESCAPES: Record<Exclude<HtmlContext, 'comment'>, (text: string) => string> = {
  markup: (text) => text.replace(/[&<>"']|%(?=\w+%)/g, (each) => ENTITIES[each] ?? each),
  bareValue: (text) => text.replace(/[\s&<>"'`=%]/g, (each) => `&#x${toHex(each)};`),
  // Valid inside any string of JavaScript or JSON.
  script: (text) =>
    text.replace(/[\p{Cc}\u2028\u2029<>"'`\\$]|%(?=\w+%)/gu, (each) => `\\u${toHex(each)}`),
  style: (text) => text.replace(/[<{}]|%(?=\w+%)/g, (each) => `\\00${toHex(each)}`),
};

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
  '%': '&#37;',
};

function findContext(html: string, offset: number): HtmlContext {
  for (const { 0: whole, 1: opening = '', 2: tag = 'comment', index } of html.matchAll(RAW_TEXT)) {
    if (offset >= index + opening.length && offset < index + whole.length) {
      return tag.toLowerCase() as HtmlContext;
    }
  }
  return ENDS_IN_BARE_VALUE.test(html.slice(0, offset)) ? 'bareValue' : 'markup';
}

function printValue(tree: Node, path: KeyPath, target: Target, at: Place): string {
  const find = (each: KeyPath): Node | undefined => findNode(tree, each);
  const key = describePath(path);
  const onTheWay = path.map((_, i) => find(path.slice(0, i + 1)));
  // The key, or an array around it, is read from an environment variable when the program starts.
  if (onTheWay.some((node) => node && awaitsStartup(node))) {
    const hint = 'a page is written during the build: read it with `load` in a script';
    fail('start-up-key', `${key} has no value until start-up`, at, hint);
  }
  const node = find(path);
  if (!node) {
    fail(
      'missing-reference',
      `\`${target.name}\` has no key ${key}`,
      at,
      suggestNearestKeys(path, find),
    );
  }
  if (node.kind !== 'scalar' || node.flags & Flag.Secret) {
    const hint = 'name a string, a number or a boolean';
    fail(
      'wrong-type',
      `${key} is ${describeNode(node)}, which a page cannot hold as text`,
      at,
      hint,
    );
  }
  return String(node.value ?? '');
}

/** Fails for a typo such as `%confg.title%`: the name resembles a target that has that key. */
function refuseMisspeltTarget(word: string, outputs: readonly ServedOutput[], at: Place): void {
  const [name = '', ...path] = word.split('.');
  // In a URL, `%20config.name%20` is only two spaces around some text.
  for (const { target, views } of /^\d[\da-f]/i.test(name) ? [] : outputs) {
    if (findNearestName(name, [target.name]) && findNode(views.browser.model.active.tree, path)) {
      const hint = `did you mean \`${target.name}\`?`;
      fail('unknown-target', `there is no target \`${name}\``, at, hint);
    }
  }
}

/** The value for the word between two `%`, or `undefined` if it names none of our targets. */
function readPlaceholder(
  word: string,
  outputs: readonly ServedOutput[],
  at: Place,
): string | undefined {
  // `outputs` has only the targets that this build generates, so search all of the project's. A
  // name may hold dots, so the longest match wins.
  const [target] = (outputs[0]?.run.session.project.targets ?? [])
    .filter(({ name }) => word.startsWith(`${name}.`))
    .sort((a, b) => b.name.length - a.name.length);
  if (!target) {
    refuseMisspeltTarget(word, outputs, at);
    return undefined;
  }
  if (target.serverOnly) {
    const hint = 'for the browser, add a target that has `pick`';
    fail('server-only', `a page reads the \`serverOnly\` target \`${target.name}\``, at, hint);
  }
  const output = outputs.find((each) => each.target.name === target.name);
  if (!output) {
    const hint = "add it to the plugin's `targets`";
    fail('unknown-target', `this build does not generate \`${target.name}\``, at, hint);
  }
  const path = toPath(word.slice(target.name.length + 1));
  return printValue(output.views.browser.model.active.tree, path, target, at);
}

function fillPlaceholders(source: Source, outputs: readonly ServedOutput[]): string {
  const html = source.text;
  let done = 0;
  const pieces = mapAll(html.matchAll(PLACEHOLDER), ({ 1: word = '', index: start }) => {
    if (start < done) {
      return '';
    }
    const at = { source, start, end: start + word.length + 2 };
    const read = (): string | undefined => readPlaceholder(word, outputs, at);
    const context = findContext(html, start);
    // A bad placeholder inside an HTML comment is not an error.
    const text = context === 'comment' ? tryStep(ignore, read) : read();
    if (text === undefined) {
      return '';
    }
    const before = html.slice(done, start);
    done = at.end;
    return before + ESCAPES[context === 'comment' ? 'markup' : context](text);
  });
  return pieces.join('') + html.slice(done);
}

/** Returns the page with its placeholders replaced. Throws a rendered error for a bad one. */
export function fillPage(html: string, path: string, outputs: readonly ServedOutput[]): string {
  const name = outputs[0]?.run.session.host.nameOf(path) ?? path;
  try {
    return fillPlaceholders(new Source(name, html, { location: path }), outputs);
  } catch (thrown) {
    throw thrown instanceof Failure ? createPlainError(renderProblem(...thrown.problems)) : thrown;
  }
}
