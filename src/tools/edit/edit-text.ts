import { attempt, fail, ignore, type Problem } from '../../base/diagnostics/problem.js';
import { Source, wholeOf } from '../../base/diagnostics/source.js';
import type { Format, FormatContext } from '../../stages/formats/format.js';
import { json, json5 } from '../../stages/formats/json.js';
import { parseSource } from '../../stages/formats/parse.js';
import { yaml } from '../../stages/formats/yaml/yaml.js';
import { keyPlace, mapping } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { childOf, keysOf } from '../../base/tree/walk.js';
import type { Editor } from './text/editor.js';
import { json5Editor, jsonEditor } from './text/json.js';
import { spliced } from './text/splice.js';
import { yamlEditor } from './text/yaml.js';
import { firstDifference, untagged, withValue, writtenAt } from './with-value.js';

const EDITORS = new Map<Format, Editor>([
  [yaml, yamlEditor],
  [json, jsonEditor],
  [json5, json5Editor],
]);

/** Each small change reads the text again, so a value with more differences than this is written whole. */
const MOST_STEPS = 40;

type Step = readonly [path: KeyPath, value: Node | undefined];

/** The small changes that turn one value into another, which keep the comments between them. */
function stepsTo(old: Node | undefined, value: Node, path: KeyPath): Step[] {
  if (!firstDifference(old, value)) {
    return [];
  }
  const [had, has] = [keysOf(old), keysOf(value)];
  if (old?.kind !== value.kind || had.length === 0 || has.length === 0) {
    return [[path, value]];
  }
  if (old.kind === 'list' && value.kind === 'list' && had.length === has.length + 1) {
    const gone =
      has.find((key) => firstDifference(childOf(old, key), childOf(value, key))) ??
      String(has.length);
    if (!firstDifference(withValue(old, [gone], undefined), value)) {
      return [[[...path, gone], undefined]];
    }
  }
  const removals = had
    .filter((key) => !childOf(value, key))
    .map((key): Step => [[...path, key], undefined]);
  const changes = has.flatMap((key) =>
    stepsTo(childOf(old, key), childOf(value, key) ?? value, [...path, key]),
  );
  return [...changes, ...removals.reverse()];
}

/** The text of a file with its trees. A change gives a new one, in which all else is as it was. */
export class EditableText {
  readonly source: Source;
  readonly format: Format;
  readonly documents: readonly (Node | undefined)[];
  readonly #editor: Editor;
  readonly #context: FormatContext;

  constructor(source: Source, format: Format | undefined, context: Omit<FormatContext, 'report'>) {
    const editor = format && EDITORS.get(format);
    if (!format || !editor) {
      const what = format ? `the ${format.name} format` : 'its format';
      const hint =
        'only YAML, JSON and JSON5 can be; change this file by hand, or override it in one of those';
      fail('cannot-edit', `${source.name} cannot be edited, because of ${what}`, undefined, hint);
    }
    this.source = source;
    this.format = format;
    this.#editor = editor;
    this.#context = { ...context, report: ignore };
    this.documents = parseSource(source, format, this.#context);
  }

  /** The document for a key: the last that decides it, else the last with most of its path, else the last in use. */
  documentFor(path: KeyPath): number {
    const depths = this.documents.map((root) => {
      const way = path
        .map((_, i) => writtenAt(root, path.slice(0, i + 1)))
        .filter((node) => node !== undefined);
      // All but a mapping replaces what earlier documents have.
      return way.some(({ kind }) => kind !== 'mapping') ? path.length : way.length;
    });
    const deepest = Math.max(...depths);
    if (deepest > 0) {
      return depths.lastIndexOf(deepest);
    }
    const last = this.documents.findLastIndex((root) => root !== undefined);
    return last >= 0 ? last : Math.max(0, this.documents.length - 1);
  }

  set(document: number, path: KeyPath, value: Node): EditableText {
    const steps = stepsTo(writtenAt(this.documents[document], path), value, path);
    const whole = (): EditableText => this.#change(document, path, value);
    if (steps.length > MOST_STEPS) {
      return whole();
    }
    const take = (text: EditableText, [at, part]: Step): EditableText =>
      part ? text.#change(document, at, part) : text.unset(document, at);
    return attempt(ignore, () => steps.reduce(take, this)) ?? whole();
  }

  /** The same with a marker set, or nothing if it cannot be. */
  probe(document: number, path: KeyPath, marker: Node): EditableText | undefined {
    return attempt(ignore, () => this.#change(document, path, marker));
  }

  unset(document: number, path: KeyPath): EditableText {
    return writtenAt(this.documents[document], path)
      ? this.#change(document, path, undefined)
      : this;
  }

  #change(document: number, path: KeyPath, value: Node | undefined): EditableText {
    const { name, text, location, secret } = this.source;
    const root = this.documents[document];
    const nothing = mapping(new Map(), wholeOf(this.source));
    const wanted = withValue(root, path, value) ?? nothing;
    const problems: Problem[] = [];
    let other: KeyPath | undefined;
    for (const splices of this.#editor({ text, document, root, wanted, path, value })) {
      const source = new Source(name, spliced(text, splices), { location, secret });
      const edited = attempt(
        (problem) => problems.push(problem),
        () => new EditableText(source, this.format, this.#context),
      );
      if (!edited) {
        continue;
      }
      if (!value && this.format !== yaml && this.#isRepeated(edited, document, path)) {
        return edited.unset(document, path);
      }
      const length = Math.max(edited.documents.length, this.documents.length, document + 1);
      other = Array.from({ length }, (_, i) =>
        firstDifference(
          edited.documents[i] ?? nothing,
          i === document ? wanted : (this.documents[i] ?? nothing),
        ),
      ).find((difference) => difference !== undefined);
      if (!other) {
        return edited;
      }
    }
    return this.#refuse(root, path, other, problems);
  }

  /** JSON may repeat a key, and removing the last one brings the one before to light. */
  #isRepeated(edited: EditableText, document: number, path: KeyPath): boolean {
    const parent = writtenAt(edited.documents[document], path.slice(0, -1));
    const isShorter = edited.source.text.length < this.source.text.length;
    return isShorter && parent?.kind === 'mapping' && parent.entries.has(path.at(-1) ?? '');
  }

  #refuse(
    root: Node | undefined,
    path: KeyPath,
    other: KeyPath | undefined,
    problems: readonly Problem[],
  ): never {
    const old = writtenAt(root, path);
    const at = old ? keyPlace(untagged(old)) : wholeOf(this.source);
    const refuse = (why: string, hint: string): never =>
      fail('cannot-edit', `${describePath(path)} cannot be changed: ${why}`, at, hint);
    if (
      other?.length &&
      this.source.text.includes('*') &&
      path.some((key, i) => key !== (other[i] ?? key))
    ) {
      const hint =
        'set the key where the alias is, which overrides it there alone; or change the file by hand';
      refuse(`${describePath(other)} would change too, through an alias`, hint);
    }
    if (problems.some(({ reason }) => reason === 'missing-anchor')) {
      refuse('it holds an anchor that an alias needs', 'change the file by hand');
    }
    return refuse(
      'no edit of this text would change exactly that value',
      'change the file by hand',
    );
  }
}
