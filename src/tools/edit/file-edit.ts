// Edits one configuration file so that a key ends up with a given value after mixing. The file is
// one layer among several, so what it must contain depends on the layers below it. Each candidate
// is therefore tried by running the pipeline on the unsaved text (a `Preview`). A "site" is where a
// key of the file lands in one variant.
//
// A variant is one combination of parameters, such as `env=prod region=eu`. To mix is to merge the
// layers (files and other sources) that a variant selects, each over the earlier ones. A site's
// `below` is the mix of those before this file.
import { PrebakeError } from '../../base/diagnostics/diagnostic.js';
import { tryStep, fail, ignore } from '../../base/diagnostics/problem.js';
import { toNamedPlace, Source } from '../../base/diagnostics/source.js';
import {
  decodeText,
  detectEncoding,
  encodeFileText,
  type Encoding,
} from '../../base/host/files/encoding.js';
import { literal } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { isSameValue } from '../../base/tree/value.js';
import { listChildKeys } from '../../base/tree/walk.js';
import { findFormat } from '../../stages/formats/table.js';
import { hasMetadata } from '../../stages/sources/sops/sops.js';
import type { ParseOptions } from '../../stages/sources/source.js';
import { EditableText } from './edit-text.js';
import { type AskedPath, followAskedPath } from './key-path.js';
import {
  type Draft,
  isReplacedWhole,
  type Landing,
  MARKER,
  findMixedNode,
  Preview,
  type Readers,
} from './preview.js';
import { type FileSyntax, readsBack, listValueSpellings } from './spellings.js';
import { stripTag, withValue, findWrittenNode } from './with-value.js';

/** A key of the file: its YAML document, its present value there, and its site in each variant. */
export interface FileKey {
  readonly path: KeyPath;
  readonly document: number;
  readonly written: Node | undefined;
  readonly sites: readonly Landing[];
}

/** Returns the value if all are equal, and otherwise `undefined`. */
function findCommonValue(values: readonly (Node | undefined)[]): Node | undefined {
  return values.every((value) => isSameValue(value, values[0])) ? values[0] : undefined;
}

/** A template is text that may hold a reference, such as `{db.host}`. */
function hasSecretOrTemplate(node: Node | undefined): boolean {
  return ((node?.flags ?? 0) & (Flag.Secret | Flag.Template)) !== 0;
}

/** The unsaved changes to one file. Paths start at the root of the file. */
export class FileEdit {
  readonly #readers: Readers;
  readonly #file: Draft;
  readonly #encoding: Encoding;
  readonly #document: number | undefined;
  readonly #original: EditableText;
  /** The keys that were set, as messages name them: by their paths in the mixed configuration. */
  readonly #touched = new Set<string>();
  #text: EditableText;

  constructor(readers: Readers, file: Draft, options: ParseOptions = {}) {
    const { host, extensions } = readers.session;
    const name = host.nameOf(file.path);
    const text = decodeText(file.bytes, name, options.encoding);
    // Secrets are identified only by mixing, so errors must not quote any line of this file.
    const source = new Source(name, text, { location: file.path, secret: true });
    const format = findFormat(options.format ?? name, extensions.formats);
    this.#readers = readers;
    this.#file = file;
    this.#encoding = detectEncoding(file.bytes, name, options.encoding);
    this.#document = options.document;
    this.#original = new EditableText(source, format, {
      yaml: options.yaml ?? '1.2',
      limits: host.limits,
    });
    this.#text = this.#original;
    if (this.#text.documents.some((tree) => tree && hasMetadata(tree))) {
      const hint = 'use `sops set` or `sops edit`';
      fail('cannot-edit', `${name} is encrypted by SOPS`, toNamedPlace(name), hint);
    }
    if (Buffer.compare(this.bytes, file.bytes) !== 0) {
      fail(
        'cannot-edit',
        `${name} cannot be written back byte for byte`,
        toNamedPlace(name),
        'save it as UTF-8',
      );
    }
    if ((options.document ?? 0) >= Math.max(1, this.#text.documents.length)) {
      fail(
        'cannot-edit',
        `${name} has no document ${options.document}`,
        toNamedPlace(name),
        'documents count from 0',
      );
    }
  }

  get bytes(): Uint8Array {
    return this.#encode(this.#text);
  }

  get hasChanged(): boolean {
    return this.#text.source.text !== this.#original.source.text;
  }

  /** Finds a key in the file, or where it would go, and its sites. */
  slot(asked: AskedPath, anyCase = false): FileKey {
    const text = this.#text;
    const roots = this.#document === undefined ? text.documents : [text.documents[this.#document]];
    const found = roots.map((root) => followAskedPath(root, asked, anyCase, stripTag));
    // Take the path as spelt by the document that has most of it, and by the last one in a tie.
    const best = found.reduce(
      (a, b) => (b.matched >= a.matched ? b : a),
      followAskedPath(undefined, asked, false, stripTag),
    );
    const document = this.#document ?? text.documentFor(best.path);
    const written = findWrittenNode(text.documents[document], best.path);
    // Write a marker at the key, in a copy, and see where it turns up after mixing.
    const probe = text.probe(document, best.path, literal(MARKER, toNamedPlace('the marker')));
    return { path: best.path, document, written, sites: probe ? this.#preview(probe).sites() : [] };
  }

  /**
   * Returns the path at which the file's key `from` appears after mixing, if any variant reads it.
   * For a file that is placed under `db`, `['host']` gives `['db', 'host']`.
   */
  mount(from: KeyPath = []): KeyPath | undefined {
    // With no `joints` (the separators that a user typed), the parts are exact keys.
    return this.slot({ parts: [...from, MARKER], joints: [] }).sites[0]?.path.slice(0, -1);
  }

  holds({ path, document }: FileKey): boolean {
    return findWrittenNode(this.#text.documents[document], path) !== undefined;
  }

  /**
   * Returns a key's value just after this file is mixed in, with the changes or (`originally`)
   * without. If no variant reads the file, returns what the file itself has.
   */
  valueOf({ path, document, sites: [site] }: FileKey, originally = false): Node | undefined {
    const text = originally ? this.#original : this.#text;
    if (!site) {
      return findWrittenNode(text.documents[document], path);
    }
    return this.#preview(text).valueAt(site, site.path, !text.documents[document]);
  }

  /**
   * Writes the least that makes a key read back as `value` after mixing. An index in the path
   * counts the items of the file's own array or, with `inMixedList`, those of the mixed array.
   */
  set(slot: FileKey, value: Node, inMixedList = false): void {
    const { path, document, written, sites } = slot;
    if (this.#setWhole(slot, value, inMixedList)) {
      return;
    }
    const [first] = sites;
    // Skip the read-back check for array items: `!Append` may move them.
    const isItem = path.some((_, i) => this.#isListOrRule(document, path.slice(0, i)));
    const checked = isItem ? [] : sites;
    const below = findCommonValue(
      checked.map((site) => findMixedNode(site.below, site, site.path)),
    );
    const dialect: FileSyntax = {
      isYaml: this.#text.format.name === 'yaml',
      // In these versioned files, `${NAME}` is an environment variable, and must be escaped.
      isVersion: /\.fr_config$/i.test(this.#file.path),
      references: first?.options.references ?? 'braces',
    };
    for (const site of sites) {
      this.#touched.add(describePath(site.path));
    }
    // Try each way to write the value, smallest first. `undefined` means leaving the key out.
    let tried: EditableText | undefined;
    for (const spelling of listValueSpellings(value, {
      old: written,
      below,
      type: first?.type,
      dialect,
    })) {
      const text = spelling ? this.#text.set(document, path, spelling) : this.#removeKey(slot);
      const preview = this.#preview(text);
      const isEmpty = !text.documents[document];
      if (
        checked.every((site) =>
          readsBack(preview.valueAt(site, site.path, isEmpty), value, site.type),
        )
      ) {
        this.#text = text;
        return;
      }
      tried ??= text;
    }
    // None worked. If the first try causes an error, that explains more than the message below.
    this.#check(tried ?? this.#text);
    const message = `${describePath(path)} cannot be written so that it reads back as it was set`;
    fail('cannot-edit', message, toNamedPlace(this.#text.source.name), 'change the file by hand');
  }

  /** Writes a value verbatim, without escaping its references and tags. */
  write({ path, document, sites }: FileKey, value: Node): void {
    for (const site of sites) {
      this.#touched.add(describePath(site.path));
    }
    this.#text = this.#text.set(document, path, value);
  }

  /** Removes a key from the file, so that the layers below decide. */
  unset(slot: FileKey): void {
    const documents = this.#document === undefined ? this.#text.documents.keys() : [this.#document];
    for (const document of [...documents].reverse()) {
      this.#text = this.#removeKey({ ...slot, document });
    }
  }

  /** Throws if the changes cause a new error, or leave an old one on a key that was set. */
  check(): void {
    this.#check(this.#text);
  }

  #check(text: EditableText): void {
    const errors = this.#preview(text).errors();
    const old = errors.length > 0 ? this.#preview(this.#original).errors() : [];
    const known = new Set(old.map(({ message, variants }) => `${message} ${variants.join()}`));
    const isOurs = (message: string): boolean =>
      [...this.#touched].some((path) => message.startsWith(path));
    const fresh = errors.filter(
      ({ message, variants }) => !known.has(`${message} ${variants.join()}`) || isOurs(message),
    );
    if (fresh.length > 0) {
      throw new PrebakeError(fresh);
    }
  }

  /** Whether the file has an array there, or a mixing rule: `{ cascade: append, value: […] }`. */
  #isListOrRule(document: number, path: KeyPath): boolean {
    const node = findWrittenNode(this.#text.documents[document], path);
    return (
      node !== undefined &&
      (stripTag(node).kind === 'list' || listChildKeys(node).includes('cascade'))
    );
  }

  /**
   * Handles a key inside a value that mixing replaces whole, such as an item of an array from a
   * lower layer. Writing only that key would lose the rest, so the whole value is copied into this
   * file with the change. Returns whether that was the case.
   */
  #setWhole({ path, document, sites }: FileKey, value: Node, inMixedList: boolean): boolean {
    // Try each ancestor, outermost first. `rest` counts the keys from it down to the one to set.
    for (let rest = path.length - 1; rest > 0; rest--) {
      const own = path.slice(0, -rest);
      const pathIn = (site: Landing): KeyPath => site.path.slice(0, -rest);
      if (!sites.some((site) => isReplacedWhole(site, pathIn(site)))) {
        continue;
      }
      const written = findWrittenNode(this.#text.documents[document], own);
      // The file has this value itself, so edit it in place, unless the index counts mixed items.
      if (written && !(inMixedList && this.#isListOrRule(document, own))) {
        continue;
      }
      const [preview, isEmpty] = [this.#preview(this.#text), !this.#text.documents[document]];
      const whole = findCommonValue(
        sites.map((site) => preview.valueAt(site, pathIn(site), isEmpty)),
      );
      // The file's array is as long as the mixed one, so their indexes agree.
      if (
        written &&
        whole?.kind === 'list' &&
        listChildKeys(stripTag(written)).length === whole.items.length
      ) {
        continue;
      }
      // `Flag.Deferred` marks a value that holds a reference or tag, which a copy would freeze.
      const isUnresolved = sites.some(
        (site) => (findMixedNode(site.below, site, pathIn(site))?.flags ?? 0) & Flag.Deferred,
      );
      if (!whole) {
        this.#failToCopy(own, 'differs between variants');
      }
      if (isUnresolved || [whole, written].some(hasSecretOrTemplate)) {
        this.#failToCopy(own, 'holds references or secrets');
      }
      const changed = withValue(whole, path.slice(-rest), value) ?? whole;
      this.set(this.slot({ parts: own, joints: [] }), changed);
      return true;
    }
    return false;
  }

  #failToCopy(path: KeyPath, reason: string): never {
    const name = describePath(path);
    const message = `${name} comes from a layer below, and cannot be copied because it ${reason}`;
    fail('cannot-edit', message, toNamedPlace(this.#text.source.name), `set ${name} as a whole`);
  }

  /** Returns the text without the key. Parents left empty go too, if the layers below have them. */
  #removeKey({ path, document, sites }: FileKey): EditableText {
    const root = this.#text.documents[document];
    let rest = 0;
    const isSpare = (more: number): boolean => {
      const parent = findWrittenNode(root, path.slice(0, -more));
      const isBelow = (site: Landing): boolean =>
        findMixedNode(site.below, site, site.path.slice(0, -more))?.kind === 'mapping';
      const merges =
        sites.length > 0 &&
        sites.every((site) => site.options.objects !== 'replace' && isBelow(site));
      return merges && parent?.kind === 'mapping' && parent.entries.size === 1;
    };
    while (findWrittenNode(root, path) && rest + 1 < path.length && isSpare(rest + 1)) {
      rest++;
    }
    const pruned = tryStep(ignore, () =>
      this.#text.unset(document, path.slice(0, path.length - rest)),
    );
    return pruned ?? this.#text.unset(document, path);
  }

  #encode({ source }: EditableText): Uint8Array {
    return encodeFileText(source.text, this.#encoding, source.name);
  }

  #preview(text: EditableText): Preview {
    return new Preview(this.#readers, { ...this.#file, bytes: this.#encode(text) });
  }
}
