// Loads the files of a JSON Schema, checks their keywords, and resolves every `$ref` to the
// subschema that it names. Only local files are read; nothing is fetched.
//
// A resource is a file, or a subschema with its own `$id`. A dynamic reference (`$dynamicRef`,
// `$recursiveRef`) leads to the anchor of its name in the outermost resource that was passed on the
// way to it: the dynamic scope. A `$recursiveAnchor` has the name `''`.

import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  tryStep,
  error,
  fail,
  Failure,
  type Problem,
  type Report,
} from '../../../base/diagnostics/problem.js';
import { suggestName } from '../../../base/diagnostics/wording.js';
import { isPackagePath } from '../../../base/host/modules/packages.js';
import { getOrCreate } from '../../../base/tree/memo.js';
import type { Node } from '../../../base/tree/node.js';
import { toPath } from '../../../base/tree/path.js';
import { getChild } from '../../../base/tree/walk.js';
import type { SchemaContext } from '../context.js';
import { bindDynamicReferences, type Linked } from './dynamic-scope.js';
import {
  checkKeywords,
  getSchemaEntries,
  isSchema,
  REFERENCES,
  listSubschemas,
  getScalarValue,
} from './vocabulary.js';

/** What a `$ref` is relative to: the nearest `$id`, and the file. */
interface ReferenceBase {
  readonly id: string;
  readonly file: string;
  /** The nearest `$schema`, else that of the file which refers to this one. */
  readonly draft: string;
}

function join(reference: string, base: string): string | undefined {
  return URL.canParse(reference, base) ? new URL(reference, base).href : undefined;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Indexes a schema's files by URL and anchor, and loads more as references name them. */
class SchemaDocuments {
  /** The schema that each schema's reference names, with no regard to the dynamic scope. */
  readonly targets = new Map<Node, Node>();
  /**
   * A name for each schema that a reference leads to, such as its key in `$defs`, for the generated
   * type.
   */
  readonly names = new Map<Node, string>();
  /** The schemas of draft 2019-09, in which `contains` does not count for `unevaluatedItems`. */
  readonly of2019 = new Set<Node>();
  /** The anchor that each schema's dynamic reference looks for. */
  readonly references = new Map<Node, string>();
  /** The dynamic anchors of each resource, by its address. */
  readonly #anchors = new Map<string, Map<string, Node>>();
  readonly #context: SchemaContext;
  readonly #byAddress = new Map<string, Node>();
  readonly #bases = new Map<Node, ReferenceBase>();
  readonly #checked = new Set<Node>();

  constructor(root: Node, path: string, context: SchemaContext) {
    this.#context = context;
    this.#add(root, pathToFileURL(path).href, '');
    this.#check(root);
    // A dynamic reference may lead to an anchor that no plain one names. That may bring in further
    // files.
    for (const anchors of this.references.size > 0 ? this.#anchors.values() : []) {
      anchors.forEach((schema) => this.#check(schema));
    }
  }

  /** The dynamic anchors of the resource that holds a schema. */
  readonly anchorsAround = (schema: Node): Map<string, Node> | undefined =>
    this.#anchors.get(this.#bases.get(schema)?.id ?? '');

  #add(root: Node, file: string, draft: string): Node {
    this.#byAddress.set(file, root);
    this.#index(root, { id: file, file, draft });
    return root;
  }

  /** Records the base, `$id` and anchors of a schema and of all those inside it. */
  #index(node: Node, outer: ReferenceBase): void {
    if (this.#bases.has(node)) {
      return;
    }
    const base = this.#findBase(node, outer);
    this.#bases.set(node, base);
    this.#noteAnchors(node, base);
    if (base.draft.includes('2019-09')) {
      this.of2019.add(node);
    }
    for (const [key, value] of getSchemaEntries(node)) {
      const inner =
        key === '$defs' || key === 'definitions'
          ? getSchemaEntries(value).values()
          : listSubschemas(key, value);
      for (const schema of inner) {
        this.#index(schema, base);
      }
    }
  }

  #findBase(node: Node, outer: ReferenceBase): ReferenceBase {
    const entries = getSchemaEntries(node);
    const draft = String(getScalarValue(entries.get('$schema')) ?? outer.draft);
    // Up to draft-07, an `$id` beside a `$ref` is ignored. That of a whole file is still meant.
    const isIgnored =
      /draft-0\d/.test(draft) && entries.has('$ref') && this.#byAddress.get(outer.file) !== node;
    const own = isIgnored ? undefined : getScalarValue(entries.get('$id'));
    const address = typeof own === 'string' ? join(own, outer.id)?.replace(/#$/, '') : undefined;
    if (address !== undefined) {
      this.#byAddress.set(address, node);
    }
    const id = address === undefined || address.includes('#') ? outer.id : address;
    return { id, file: outer.file, draft };
  }

  #noteAnchors(node: Node, { id }: ReferenceBase): void {
    const said = (keyword: string): unknown => getScalarValue(getSchemaEntries(node).get(keyword));
    const dynamic = said('$dynamicAnchor');
    for (const name of [said('$anchor'), dynamic].filter((one) => one !== undefined)) {
      this.#byAddress.set(`${id}#${name}`, node);
    }
    const anchors = getOrCreate(this.#anchors, id, () => new Map<string, Node>());
    if (dynamic !== undefined) {
      anchors.set(String(dynamic), node);
    }
    if (said('$recursiveAnchor') === true && this.#byAddress.get(id) === node) {
      anchors.set('', node);
    }
  }

  /**
   * Checks a schema's keywords and resolves its reference, then does so for all that it reaches.
   */
  #check(node: Node): void {
    if (node.kind !== 'mapping' || this.#checked.has(node)) {
      return;
    }
    this.#checked.add(node);
    checkKeywords(node, this.#context.report);
    for (const [key, value] of node.entries) {
      listSubschemas(key, value).forEach((schema) => this.#check(schema));
    }
    const [keyword = '$ref', second] = REFERENCES.filter((key) => node.entries.has(key));
    const reference = node.entries.get(keyword);
    if (second) {
      const message = `\`${second}\` cannot stand beside \`${keyword}\``;
      const hint = 'put each in its own item of `allOf`';
      this.#context.report(error('bad-schema', message, node.entries.get(second), hint));
    }
    const [text, base] = [getScalarValue(reference), this.#bases.get(node)];
    if (!reference || typeof text !== 'string' || !base) {
      return;
    }
    // If the reference is broken, `tryStep` reports that and returns undefined.
    const target = tryStep(this.#context.report, () => this.#follow(text, reference, base));
    if (!target) {
      return;
    }
    this.targets.set(node, target);
    // A reference is dynamic only if it first lands on a dynamic anchor of its name.
    const anchor = keyword === '$recursiveRef' ? '' : decoded(text.split('#')[1] ?? '');
    if (keyword !== '$ref' && this.anchorsAround(target)?.get(anchor) === target) {
      this.references.set(node, anchor);
    }
    this.#check(target);
  }

  /** The resource that a reference's part before `#` names. Its file is loaded if need be. */
  #document(written: string, at: Node, base: ReferenceBase): Node {
    const address = written === '' ? base.id : (join(written, base.id) ?? written);
    const known = this.#byAddress.get(address);
    if (known) {
      return known;
    }
    // If an absolute URL is in the same folder as this schema's `$id`, look for its file next to
    // this one.
    const folder = join('.', base.id);
    const isBeside = URL.canParse(written) && folder !== undefined && address.startsWith(folder);
    const file = this.#resolveFile(isBeside ? address.slice(folder.length) : written, at, base);
    if (!file?.startsWith('file:///') || /%2f/i.test(file)) {
      fail(
        'bad-schema',
        '`$ref` must name a local file',
        at,
        'save that schema in the project, and give its path',
      );
    }
    return getOrCreate(this.#byAddress, file, () => {
      const root = this.#context.readFile(fileURLToPath(file), at);
      return this.#add(
        root ?? fail('bad-schema', `the schema ${written} is empty`, at),
        file,
        base.draft,
      );
    });
  }

  /**
   * Resolves a reference to a file URL. Like any path in a project, it may lead into a package, or
   * out of a linked one.
   */
  #resolveFile(written: string, at: Node, base: ReferenceBase): string | undefined {
    const isPath = isPackagePath(written) || (written.startsWith('../') && !/%2f/i.test(written));
    return isPath
      ? pathToFileURL(this.#context.host.locate(decoded(written), at)).href
      : join(written, base.file);
  }

  /** Finds the schema that a reference such as `db.json#/$defs/Port` or `#anchor` names. */
  #follow(text: string, at: Node, base: ReferenceBase): Node {
    const [written = '', encoded = ''] = text.split('#');
    const fragment = decoded(encoded);
    const document = this.#document(written, at, base);
    const home = this.#bases.get(document) ?? base;
    const path = fragment.startsWith('/') ? toPath(fragment) : [];
    let target =
      fragment === '' || path.length > 0 ? document : this.#byAddress.get(`${home.id}#${fragment}`);
    let hint: string | undefined;
    for (const key of path) {
      if (target && !getChild(target, key)) {
        hint = suggestName(key, getSchemaEntries(target).keys());
      }
      target = getChild(target, key);
    }
    if (!target || !isSchema(target)) {
      fail('bad-schema', `\`${text}\` names no schema`, at, hint);
    }
    this.#index(target, home);
    const name = path.at(-1) ?? (fragment || basename(decoded(home.file)).replace(/\..*$/, ''));
    if (!this.names.has(target)) {
      this.names.set(target, name);
    }
    return target;
  }
}

/**
 * Reports a `$ref` that leads back to itself for the same value. Recursion through a key or an item
 * is fine.
 */
function refuseCycle(start: Node, targets: Map<Node, Node>, report: Report): void {
  const inPlace = 'allOf anyOf oneOf not if then else dependentSchemas dependencies'.split(' ');
  const reached = new Set<Node | undefined>([targets.get(start)]);
  for (const node of reached) {
    reached.add(node && targets.get(node));
    for (const key of inPlace) {
      listSubschemas(key, getSchemaEntries(node).get(key)).forEach((schema) => reached.add(schema));
    }
  }
  if (reached.has(start)) {
    const [reference = start] = REFERENCES.flatMap((key) => getSchemaEntries(start).get(key) ?? []);
    report(error('bad-schema', 'this `$ref` leads back to itself', reference));
    targets.delete(start);
  }
}

/** Checks a JSON Schema and resolves its references. Throws a `Failure` with all that is wrong. */
export function linkSchema(root: Node, path: string, context: SchemaContext): Linked {
  const problems: Problem[] = [];
  const report: Report = (problem) => problems.push(problem);
  const documents = new SchemaDocuments(root, path, { ...context, report });
  const { targets, names, of2019 } = documents;
  // Replaces `$dynamicRef` and `$recursiveRef` with plain references, by copying schemas.
  const linked = bindDynamicReferences({ root, targets, names, of2019 }, documents);
  for (const start of linked.targets.keys()) {
    refuseCycle(start, linked.targets, report);
  }
  if (problems.some(({ severity }) => severity === 'error')) {
    throw new Failure(problems);
  }
  problems.forEach(context.report);
  return linked;
}
