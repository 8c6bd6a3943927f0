import type { ErrorObject } from 'ajv';
import { loadPackage } from '../../../base/host/modules/load-package.js';
import { itemsOf } from '../../../base/options/fields.js';
import { remember } from '../../../base/tree/memo.js';
import { Flag, type Node } from '../../../base/tree/node.js';
import { isMultiple } from '../../../runtime/rules.js';
import { hasFormat } from '../../../runtime/text-formats.js';
import { sameValue } from '../../../base/tree/value.js';
import { isCertain } from '../columns.js';
import { toPattern } from '../keywords.js';
import { type Bundle, BUNDLE_ID, type Plain } from './bundle.js';
import { addUnevaluated } from './unevaluated.js';
import { entriesOf, valueOf } from './vocabulary.js';

/** Stands for a value that is not known yet. */
const UNKNOWN = Symbol('unknown');

/** The baked value of a start-up key, or else the node. */
export function baked(node: Node): Node {
  const formula = node.kind === 'startup' ? node.formula : undefined;
  const isWhole =
    formula?.kind === 'section' || (formula?.kind === 'key' && formula.inner.length === 0);
  return isWhole && formula.baked ? baked(formula.baked) : node;
}

/** Trees as the plain values that Ajv reads. */
class Data {
  readonly nodes = new WeakMap<object, Node>();
  readonly #values = {
    hopeful: new WeakMap<Node, unknown>(),
    doubtful: new WeakMap<Node, unknown>(),
  };

  of(whole: Node, mood: 'hopeful' | 'doubtful'): unknown {
    const node = baked(whole);
    if (node.kind === 'scalar') {
      return typeof node.value === 'bigint' ? Number(node.value) : node.value;
    }
    if (node.kind !== 'list' && node.kind !== 'mapping') {
      return node.kind === 'export' ? node.load : UNKNOWN;
    }
    return remember(this.#values[mood], node, () => {
      const present = [...entriesOf(node)].filter(
        ([, child]) => mood === 'hopeful' || isCertain(child),
      );
      const value =
        node.kind === 'list'
          ? node.items.map((item) => this.of(item, mood))
          : Object.fromEntries(present.map(([key, child]) => [key, this.of(child, mood)]));
      this.nodes.set(value, node);
      return value;
    });
  }

  equals(value: unknown, wanted: Node | undefined): boolean {
    if (typeof value === 'object' && value !== null) {
      return sameValue(this.nodes.get(value), wanted);
    }
    return wanted?.kind === 'scalar' && this.of(wanted, 'hopeful') === value;
  }

  isUnique(list: object): boolean {
    const items = itemsOf(this.nodes.get(list)).map(baked);
    const scalars = items.flatMap((item) => (item.kind === 'scalar' ? [item.value] : []));
    const others = items.filter(
      ({ kind, flags }) => kind !== 'scalar' && !(flags & (Flag.AwaitsStartup | Flag.Deferred)),
    );
    const repeats = (item: Node, i: number): boolean =>
      others.findIndex((one) => sameValue(one, item)) < i;
    return new Set(scalars).size === scalars.length && !others.some(repeats);
  }
}

/** Compiles a bundle. The result gives a tree's errors, less those that depend on a value that is not known yet. */
export function compile(schema: Plain, bundle: Bundle): (root: Node) => ErrorObject[] {
  const { origins } = bundle;
  const { Ajv2020 } = loadPackage<typeof import('ajv/dist/2020.js')>('ajv/dist/2020.js');
  const ajv = new Ajv2020({
    allErrors: true,
    verbose: true,
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    inlineRefs: false,
    code: { regExp: Object.assign(toPattern.bind(null), { code: 'toPattern' }) },
  });
  loadPackage<typeof import('ajv-formats')>('ajv-formats').default.default(ajv, {
    keywords: false,
  });
  ajv.addFormat('url', (text) => hasFormat(text, 'url'));

  const data = new Data();
  let isHopeful = true;
  // Ajv's own comparisons round big integers, and fail on a key named `valueOf`.
  const keywords: Record<string, (value: unknown, wanted: Node | undefined) => boolean> = {
    unknown: (value) => isHopeful && value === UNKNOWN,
    const: (value, wanted) => data.equals(value, wanted),
    enum: (value, wanted) => itemsOf(wanted).some((choice) => data.equals(value, choice)),
    multipleOf: (value, wanted) =>
      typeof value !== 'number' || isMultiple(value, Number(valueOf(wanted))),
    uniqueItems: (value) => !Array.isArray(value) || data.isUnique(value),
  };
  for (const [keyword, test] of Object.entries(keywords)) {
    const validate = (isOn: unknown, value: unknown, parent: object = {}): boolean =>
      isOn === false || test(value, entriesOf(origins.get(parent)).get(keyword));
    ajv.removeKeyword(keyword).addKeyword({ keyword, validate, errors: false });
  }

  addUnevaluated(ajv, bundle);

  const validate = ajv.addSchema(schema, BUNDLE_ID).compile(schema);
  const run = (root: Node, mood: 'hopeful' | 'doubtful'): ErrorObject[] => {
    isHopeful = mood === 'hopeful';
    return validate(data.of(root, mood)) ? [] : (validate.errors ?? []);
  };
  const idOf = ({ instancePath, schemaPath, params }: ErrorObject): string =>
    JSON.stringify([instancePath, schemaPath, params]);
  return (root) => {
    const errors = run(root, 'hopeful');
    if (errors.length === 0 || !(root.flags & (Flag.AwaitsStartup | Flag.Deferred))) {
      return errors;
    }
    // An error is sure if it arises both when unknown values pass every test and when they pass none.
    const others = new Set(run(root, 'doubtful').map(idOf));
    return errors.filter((one) => others.has(idOf(one)));
  };
}
