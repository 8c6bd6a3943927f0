// Finds where a program gives its environment variables to a validator, as in
// `schema.parse(process.env)`, so that `prebake init` can tell the user which lines to change.
import type { ts } from 'ts-morph';
import { loadPackage } from '../../../base/host/modules/load-package.js';

/** A stretch of a file, in lines from 1. */
export interface Lines {
  readonly first: number;
  readonly last: number;
}

/** Where the schema of a call is written. */
export type SchemaPlace =
  /** In the call itself, as with t3-env. */
  | { readonly kind: 'inline' }
  | { readonly kind: 'declared'; readonly name: string; readonly lines: Lines }
  /** `name` is the one that the other module exports. */
  | { readonly kind: 'imported'; readonly name: string; readonly from: string };

/** A call that validates the environment. */
export interface EnvParse {
  readonly lines: Lines;
  /** The statement up to the call, such as `export const env =`. Empty if it declares nothing. */
  readonly head: string;
  /** The call, with `…` for whatever may hold a value. */
  readonly call: string;
  /** Whether it returns a wrapper around the values, as `safeParse` does. */
  readonly givesResult: boolean;
  /** Whether it has t3-env's `emptyStringAsUndefined`. */
  readonly dropsEmpty: boolean;
  readonly schema: SchemaPlace;
}

type TypeScript = typeof ts;

const ENVIRONMENT = /\b(process|Bun|import\.meta)\.env\b/;
/** The methods of Zod, ArkType and Joi, and the functions of Valibot and Joi. */
const PARSES =
  /^(parse|safeParse|parseAsync|safeParseAsync|validate|validateAsync|assert|attempt)$/;

function* walk(node: ts.Node): Generator<ts.Node> {
  yield node;
  const children: ts.Node[] = [];
  node.forEachChild((child) => void children.push(child));
  for (const child of children) {
    yield* walk(child);
  }
}

function locateLines(node: ts.Node): Lines {
  const file = node.getSourceFile();
  const lineAt = (offset: number): number => file.getLineAndCharacterOfPosition(offset).line + 1;
  return { first: lineAt(node.getStart()), last: lineAt(node.end) };
}

/** Searches one source file. Variables are matched by name, regardless of scope. */
class EnvParseFinder {
  readonly #ts: TypeScript = loadPackage<typeof import('ts-morph')>('ts-morph').ts;
  readonly #nodes: readonly ts.Node[];

  constructor(path: string, text: string) {
    this.#nodes = [
      ...walk(this.#ts.createSourceFile(path, text, this.#ts.ScriptTarget.Latest, true)),
    ];
  }

  find(): EnvParse[] {
    return this.#nodes.filter(this.#ts.isCallExpression).flatMap((call) => {
      const schema = this.#findSchema(call);
      return schema ? this.#describe(call, schema) : [];
    });
  }

  #findDeclaration(node: ts.Node): ts.VariableDeclaration | undefined {
    return this.#ts.isIdentifier(node)
      ? this.#nodes
          .filter(this.#ts.isVariableDeclaration)
          .find(({ name }) => name.getText() === node.text)
      : undefined;
  }

  /** `process.env`, an object that is made from it, or a constant that holds either. */
  #isEnvironment(given: ts.Node): boolean {
    const node = this.#findDeclaration(given)?.initializer ?? given;
    const text = node.getText();
    return this.#ts.isObjectLiteralExpression(node)
      ? ENVIRONMENT.test(text)
      : new RegExp(`^${ENVIRONMENT.source}(\\s+as\\s.*)?$`, 's').test(text);
  }

  /** The schema, if the call validates the environment with one. */
  #findSchema({ expression: callee, arguments: given }: ts.CallExpression): ts.Node | undefined {
    const isMethod = this.#ts.isPropertyAccessExpression(callee);
    const name = isMethod ? callee.name.text : callee.getText();
    if (name === 'createEnv') {
      return given[0];
    }
    const at = given.findIndex((each) => this.#isEnvironment(each));
    if (at < 0) {
      return undefined;
    }
    if (!PARSES.test(name)) {
      // An ArkType schema is called as a function.
      const made = this.#findDeclaration(callee)?.initializer?.getText() ?? '';
      return /^type\(/.test(made) ? callee : undefined;
    }
    // `parse(schema, process.env)`, `Joi.attempt(process.env, schema)` or
    // `schema.parse(process.env)`.
    if (at > 0) {
      return given[0];
    }
    return isMethod && name !== 'attempt' ? callee.expression : given[1];
  }

  #locateSchema(node: ts.Node): SchemaPlace {
    // Joi's `schema.prefs({…}).validate(…)`: the options stay behind, and the schema has a name.
    const [name = ''] = /^[\w$]+(?=$|\s*\.prefs\()/.exec(node.getText()) ?? [];
    const declared = this.#nodes
      .filter(this.#ts.isVariableDeclaration)
      .find((each) => each.name.getText() === name);
    if (declared) {
      return { kind: 'declared', name, lines: locateLines(declared) };
    }
    const imported = this.#nodes
      .filter(this.#ts.isImportSpecifier)
      .find((each) => each.name.text === name);
    if (!imported) {
      return { kind: 'inline' };
    }
    const from = imported.parent.parent.parent.moduleSpecifier.getText().slice(1, -1);
    return { kind: 'imported', name: imported.propertyName?.text ?? name, from };
  }

  #describe(call: ts.CallExpression, schema: ts.Node): EnvParse {
    const statement = this.#ts.findAncestor(call, this.#ts.isVariableStatement);
    const before = statement?.getText().slice(0, call.getStart() - statement.getStart()) ?? '';
    const head = /^[^=]*=\s*$/.test(before) ? before.replace(/\s+/g, ' ').trim() : '';
    const shorten = (node: ts.Node): string =>
      /^[\w$.]+$/.test(node.getText()) ? node.getText() : '…';
    const { expression: callee } = call;
    const called = this.#ts.isPropertyAccessExpression(callee)
      ? `${shorten(callee.expression)}.${callee.name.text}`
      : shorten(callee);
    return {
      lines: locateLines(call),
      head,
      call: `${called}(${call.arguments.map(shorten).join(', ')})`,
      givesResult: /(safeParse(Async)?|validate)$/.test(called),
      dropsEmpty: /\bemptyStringAsUndefined:\s*true\b/.test(call.getText()),
      schema: this.#locateSchema(schema),
    };
  }
}

export function findEnvParses(path: string, text: string): EnvParse[] {
  const mayParse = ENVIRONMENT.test(text) || text.includes('createEnv');
  return mayParse ? new EnvParseFinder(path, text).find() : [];
}
