import { PrebakeError } from '../../base/diagnostics/prebake-error.js';
import { attempt, fail, ignore } from '../../base/diagnostics/problem.js';
import { named, Source } from '../../base/diagnostics/source.js';
import { formatOf } from '../../stages/formats/table.js';
import { decode, type Encoding, encodingOf } from '../../base/host/files/decode.js';
import { encode } from '../../base/host/files/encode.js';
import { hasMetadata } from '../../stages/sources/sops/metadata.js';
import type { ParseOptions } from '../../stages/sources/source.js';
import { literal } from '../../base/tree/build.js';
import { describePath } from '../../base/tree/describe.js';
import { Flag, type Node } from '../../base/tree/node.js';
import type { KeyPath } from '../../base/tree/path.js';
import { sameValue } from '../../base/tree/value.js';
import { keysOf } from '../../base/tree/walk.js';
import type { Draft } from './draft-host.js';
import { EditableText } from './edit-text.js';
import { type AskedPath, follow } from './key-path.js';
import {
  isReplacedWhole,
  MARKER,
  mixedAt,
  Preview,
  type Readers,
  type Landing,
} from './preview.js';
import { type Dialect, readsBack, spellingsOf } from './spellings.js';
import { untagged, withValue, writtenAt } from './with-value.js';

/** A key of the file, and what is known of it before it changes. */
export interface Slot {
  readonly path: KeyPath;
  readonly document: number;
  readonly written: Node | undefined;
  readonly sites: readonly Landing[];
}

/** The one value that all have, if they agree. */
function agreed(values: readonly (Node | undefined)[]): Node | undefined {
  return values.every((value) => sameValue(value, values[0])) ? values[0] : undefined;
}

/** The changes to one file, in memory. Paths are the file's own. */
export class FileEdit {
  readonly #readers: Readers;
  readonly #file: Draft;
  readonly #encoding: Encoding;
  readonly #document: number | undefined;
  readonly #original: EditableText;
  /** The paths of the values that were set, as the configuration has them. */
  readonly #touched = new Set<string>();
  #text: EditableText;

  constructor(readers: Readers, file: Draft, options: ParseOptions = {}) {
    const { host, extensions } = readers.session;
    const name = host.nameOf(file.path);
    const text = decode(file.bytes, name, options.encoding);
    // Until a file is mixed nobody knows where its secrets are, so errors show none of its lines.
    const source = new Source(name, text, { location: file.path, secret: true });
    const format = formatOf(options.format ?? name, extensions.formats);
    this.#readers = readers;
    this.#file = file;
    this.#encoding = encodingOf(file.bytes, name, options.encoding);
    this.#document = options.document;
    this.#original = new EditableText(source, format, {
      yaml: options.yaml ?? '1.2',
      limits: host.limits,
    });
    this.#text = this.#original;
    if (this.#text.documents.some((tree) => tree && hasMetadata(tree))) {
      const hint = 'use `sops set` or `sops edit`';
      fail('cannot-edit', `${name} is encrypted by SOPS`, named(name), hint);
    }
    if (Buffer.compare(this.bytes, file.bytes) !== 0) {
      fail(
        'cannot-edit',
        `${name} cannot be written back byte for byte`,
        named(name),
        'save it as UTF-8',
      );
    }
    if ((options.document ?? 0) >= Math.max(1, this.#text.documents.length)) {
      fail(
        'cannot-edit',
        `${name} has no document ${options.document}`,
        named(name),
        'documents count from 0',
      );
    }
  }

  get bytes(): Uint8Array {
    return this.#bytesOf(this.#text);
  }

  get hasChanged(): boolean {
    return this.#text.source.text !== this.#original.source.text;
  }

  /** Finds a key in the file, or where it would go, and in the variants that read the file. */
  slot(asked: AskedPath, anyCase = false): Slot {
    const text = this.#text;
    const roots = this.#document === undefined ? text.documents : [text.documents[this.#document]];
    const found = roots.map((root) => follow(root, asked, anyCase, untagged));
    const best = found.reduce(
      (a, b) => (b.matched >= a.matched ? b : a),
      follow(undefined, asked, false, untagged),
    );
    const document = this.#document ?? text.documentFor(best.path);
    const written = writtenAt(text.documents[document], best.path);
    const probe = text.probe(document, best.path, literal(MARKER, named('the marker')));
    return { path: best.path, document, written, sites: probe ? this.#preview(probe).sites() : [] };
  }

  /** The path at which the file's part at `from` lands. Nothing if no variant reads it. */
  mount(from: KeyPath = []): KeyPath | undefined {
    return this.slot({ parts: [...from, MARKER], joints: [] }).sites[0]?.path.slice(0, -1);
  }

  holds({ path, document }: Slot): boolean {
    return writtenAt(this.#text.documents[document], path) !== undefined;
  }

  /** A key's value once this file is mixed in, now or `originally`. With no variant to read it, the file's own. */
  valueOf({ path, document, sites: [site] }: Slot, originally = false): Node | undefined {
    const text = originally ? this.#original : this.#text;
    if (!site) {
      return writtenAt(text.documents[document], path);
    }
    return this.#preview(text).valueAt(site, site.path, !text.documents[document]);
  }

  /**
   * Makes a key read back as `value`, with the least that the file must hold for that. An index counts the items of
   * the file's own list, or with `inMixedList` those of the list that mixing makes.
   */
  set(slot: Slot, value: Node, inMixedList = false): void {
    const { path, document, written, sites } = slot;
    if (this.#setWhole(slot, value, inMixedList)) {
      return;
    }
    const [first] = sites;
    // An item has nothing below it, and where it ends up in a joined list is not ours to say.
    const isItem = path.some((_, i) => this.#isListOrRule(document, path.slice(0, i)));
    const checked = isItem ? [] : sites;
    const below = agreed(checked.map((site) => mixedAt(site.below, site, site.path)));
    const dialect: Dialect = {
      isYaml: this.#text.format.name === 'yaml',
      isVersion: /\.fr_config$/i.test(this.#file.path),
      references: first?.options.references ?? 'braces',
    };
    for (const site of sites) {
      this.#touched.add(describePath(site.path));
    }
    let tried: EditableText | undefined;
    for (const spelling of spellingsOf(value, {
      old: written,
      below,
      type: first?.type,
      dialect,
    })) {
      const text = spelling ? this.#text.set(document, path, spelling) : this.#without(slot);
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
    this.#check(tried ?? this.#text);
    const message = `${describePath(path)} cannot be written so that it reads back as it was set`;
    fail('cannot-edit', message, named(this.#text.source.name), 'change the file by hand');
  }

  /** Writes a value as it is: its references and tags are meant. */
  write({ path, document, sites }: Slot, value: Node): void {
    for (const site of sites) {
      this.#touched.add(describePath(site.path));
    }
    this.#text = this.#text.set(document, path, value);
  }

  /** Removes a key from the file, so that the layers below decide. */
  unset(slot: Slot): void {
    const documents = this.#document === undefined ? this.#text.documents.keys() : [this.#document];
    for (const document of [...documents].reverse()) {
      this.#text = this.#without({ ...slot, document });
    }
  }

  /** Refuses changes that bring new errors, or that leave one in a value that was set. */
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

  #isListOrRule(document: number, path: KeyPath): boolean {
    const node = writtenAt(this.#text.documents[document], path);
    return (
      node !== undefined && (untagged(node).kind === 'list' || keysOf(node).includes('cascade'))
    );
  }

  /** Where one part would replace the whole value below, as in a list, the file takes a copy of the whole. */
  #setWhole({ path, document, sites }: Slot, value: Node, inMixedList: boolean): boolean {
    for (let rest = path.length - 1; rest > 0; rest--) {
      const own = path.slice(0, -rest);
      const pathIn = (site: Landing): KeyPath => site.path.slice(0, -rest);
      if (!sites.some((site) => isReplacedWhole(site, pathIn(site)))) {
        continue;
      }
      const written = writtenAt(this.#text.documents[document], own);
      if (written && !(inMixedList && this.#isListOrRule(document, own))) {
        continue;
      }
      const [preview, isEmpty] = [this.#preview(this.#text), !this.#text.documents[document]];
      const whole = agreed(sites.map((site) => preview.valueAt(site, pathIn(site), isEmpty)));
      if (
        written &&
        whole?.kind === 'list' &&
        keysOf(untagged(written)).length === whole.items.length
      ) {
        continue;
      }
      const isOpen = sites.some(
        (site) => (mixedAt(site.below, site, pathIn(site))?.flags ?? 0) & Flag.Deferred,
      );
      if (
        !whole ||
        isOpen ||
        (whole.flags | (written?.flags ?? 0)) & (Flag.Secret | Flag.Template)
      ) {
        const why = whole ? 'holds references or secrets' : 'differs between variants';
        const message = `${describePath(own)} comes from a layer below, and cannot be copied because it ${why}`;
        fail(
          'cannot-edit',
          message,
          named(this.#text.source.name),
          `set ${describePath(own)} as a whole`,
        );
      }
      const changed = withValue(whole, path.slice(-rest), value) ?? whole;
      this.set(this.slot({ parts: own, joints: [] }), changed);
      return true;
    }
    return false;
  }

  /** Mappings that are left empty go too, where the layers below have them. */
  #without({ path, document, sites }: Slot): EditableText {
    const root = this.#text.documents[document];
    let rest = 0;
    const isSpare = (more: number): boolean => {
      const parent = writtenAt(root, path.slice(0, -more));
      const isBelow = (site: Landing): boolean =>
        mixedAt(site.below, site, site.path.slice(0, -more))?.kind === 'mapping';
      const merges =
        sites.length > 0 &&
        sites.every((site) => site.options.objects !== 'replace' && isBelow(site));
      return merges && parent?.kind === 'mapping' && parent.entries.size === 1;
    };
    while (writtenAt(root, path) && rest + 1 < path.length && isSpare(rest + 1)) {
      rest++;
    }
    const pruned = attempt(ignore, () =>
      this.#text.unset(document, path.slice(0, path.length - rest)),
    );
    return pruned ?? this.#text.unset(document, path);
  }

  #bytesOf({ source }: EditableText): Uint8Array {
    return encode(source.text, this.#encoding, source.name);
  }

  #preview(text: EditableText): Preview {
    return new Preview(this.#readers, { ...this.#file, bytes: this.#bytesOf(text) });
  }
}
