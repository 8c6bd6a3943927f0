// Sets or removes one value in the text of a YAML, JSON or JSON5 file, keeping its comments and
// layout. The format's editor proposes text edits. Each is parsed again, and accepted only if
// exactly the intended value has changed.
//
// `findWrittenNode` gives the node at exactly a path, looking through YAML tags. `withValue` gives
// a tree with one value set or removed, and `findFirstDifference` the path at which two trees
// differ.
import { tryStep, fail, ignore, type Problem } from '../../base/diagnostics/problem.js';
import { Source, toWholePlace } from '../../base/diagnostics/source.js';
import { getKeyPlace, mapping } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import type { Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { getChild, listChildKeys } from '../../base/tree/walk.js';
import type { Format, FormatContext } from '../../stages/formats/format.js';
import { json, json5 } from '../../stages/formats/json.js';
import { parseSource } from '../../stages/formats/parse.js';
import { yaml } from '../../stages/formats/yaml/yaml.js';
import { json5Editor, jsonEditor } from './text/json.js';
import { type Editor, applySplices } from './text/splice.js';
import { yamlEditor } from './text/yaml.js';
import { findFirstDifference, stripTag, withValue, findWrittenNode } from './with-value.js';

const EDITORS = new Map<Format, Editor>([
  [yaml, yamlEditor],
  [json, jsonEditor],
  [json5, json5Editor],
]);

/** Each small change parses the text again, so a value with more differences is replaced whole. */
const MOST_STEPS = 40;

type SmallChange = readonly [path: KeyPath, value: Node | undefined];

/**
 * Lists the smallest changes that turn `old` into `value`. Making these, instead of replacing the
 * whole value, keeps the comments inside it. From `{ a: 1, b: 2 }` to `{ a: 3 }`, they are: set `a`
 * to 3, and remove `b` (a change with no value).
 */
function listSmallChanges(old: Node | undefined, value: Node, path: KeyPath): SmallChange[] {
  if (!findFirstDifference(old, value)) {
    return [];
  }
  const [had, has] = [listChildKeys(old), listChildKeys(value)];
  if (old?.kind !== value.kind || had.length === 0 || has.length === 0) {
    return [[path, value]];
  }
  // If just one item is gone, remove it, instead of rewriting each item after it.
  if (old.kind === 'list' && value.kind === 'list' && had.length === has.length + 1) {
    const gone =
      has.find((key) => findFirstDifference(getChild(old, key), getChild(value, key))) ??
      String(has.length);
    if (!findFirstDifference(withValue(old, [gone], undefined), value)) {
      return [[[...path, gone], undefined]];
    }
  }
  const removals = had
    .filter((key) => !getChild(value, key))
    .map((key): SmallChange => [[...path, key], undefined]);
  const changes = has.flatMap((key) =>
    listSmallChanges(getChild(old, key), getChild(value, key) ?? value, [...path, key]),
  );
  return [...changes, ...removals.reverse()];
}

/**
 * A file's text and the tree of each of its documents. It is immutable: a change returns a new one.
 */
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

  /**
   * Chooses the YAML document in which to edit a key: the last that sets it, else the last that has
   * the longest part of its path, else the last that is not empty.
   */
  documentFor(path: KeyPath): number {
    const depths = this.documents.map((root) => {
      const way = path
        .map((_, i) => findWrittenNode(root, path.slice(0, i + 1)))
        .filter((node) => node !== undefined);
      // A value other than an object replaces what earlier documents have, so it counts as a full
      // match.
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
    const steps = listSmallChanges(findWrittenNode(this.documents[document], path), value, path);
    const whole = (): EditableText => this.#change(document, path, value);
    if (steps.length > MOST_STEPS) {
      return whole();
    }
    const take = (text: EditableText, [at, part]: SmallChange): EditableText =>
      part ? text.#change(document, at, part) : text.unset(document, at);
    // `tryStep(ignore, …)` gives `undefined` if a step fails.
    return tryStep(ignore, () => steps.reduce(take, this)) ?? whole();
  }

  /**
   * Returns a copy with `marker` at the path, or `undefined` if it cannot be set there. The caller
   * looks for the marker later, to see where the key ends up.
   */
  probe(document: number, path: KeyPath, marker: Node): EditableText | undefined {
    return tryStep(ignore, () => this.#change(document, path, marker));
  }

  unset(document: number, path: KeyPath): EditableText {
    return findWrittenNode(this.documents[document], path)
      ? this.#change(document, path, undefined)
      : this;
  }

  #change(document: number, path: KeyPath, value: Node | undefined): EditableText {
    const { name, text, location, secret } = this.source;
    const root = this.documents[document];
    const emptyRoot = mapping(new Map(), toWholePlace(this.source));
    const wanted = withValue(root, path, value) ?? emptyRoot;
    const problems: Problem[] = [];
    let unintended: KeyPath | undefined;
    for (const splices of this.#editor({ text, document, root, wanted, path, value })) {
      const source = new Source(name, applySplices(text, splices), { location, secret });
      const edited = tryStep(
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
      unintended = Array.from({ length }, (_, i) =>
        findFirstDifference(
          edited.documents[i] ?? emptyRoot,
          i === document ? wanted : (this.documents[i] ?? emptyRoot),
        ),
      ).find((difference) => difference !== undefined);
      if (!unintended) {
        return edited;
      }
    }
    return this.#failToEdit(root, path, unintended, problems);
  }

  /**
   * Whether a removed key is still there. JSON may repeat a key, and removing the last uncovers the
   * one before.
   */
  #isRepeated(edited: EditableText, document: number, path: KeyPath): boolean {
    const parent = findWrittenNode(edited.documents[document], path.slice(0, -1));
    const isShorter = edited.source.text.length < this.source.text.length;
    return isShorter && parent?.kind === 'mapping' && parent.entries.has(path.at(-1) ?? '');
  }

  #failToEdit(
    root: Node | undefined,
    path: KeyPath,
    unintended: KeyPath | undefined,
    problems: readonly Problem[],
  ): never {
    const old = findWrittenNode(root, path);
    const at = old ? getKeyPlace(stripTag(old)) : toWholePlace(this.source);
    const failBecause = (why: string, hint: string): never =>
      fail('cannot-edit', `${describePath(path)} cannot be changed: ${why}`, at, hint);
    // Another key changed, and the text may have an alias (`*name`), which is the likely cause.
    if (
      unintended?.length &&
      this.source.text.includes('*') &&
      path.some((key, i) => key !== (unintended[i] ?? key))
    ) {
      const hint =
        'set the key where the alias is, which overrides it there alone; or change the file by hand';
      failBecause(`${describePath(unintended)} would change too, through an alias`, hint);
    }
    if (problems.some(({ reason }) => reason === 'missing-anchor')) {
      failBecause('it holds an anchor that an alias needs', 'change the file by hand');
    }
    return failBecause(
      'no edit of this text would change exactly that value',
      'change the file by hand',
    );
  }
}
