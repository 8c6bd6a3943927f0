// The one place that knows how TypeScript, ES modules, CommonJS and declarations differ.
import type { Helpers } from '../render.js';
import type { ToolGuards } from '../tool-guards.js';
import { printMemberName } from './syntax.js';

const LINE_WIDTH = 120;

/** A language that the modules are written in. */
export interface OutputDialect {
  readonly extension: string;
  /** Whether its files have types. `runs` is whether they have code: a `.d.ts` file has none. */
  readonly typed: boolean;
  readonly runs: boolean;
  readonly commonJs: boolean;
  /** The extension in an import of another generated module. `typesSuffix` is that for `types`. */
  readonly moduleSuffix: string;
  readonly typesSuffix: string;
  /** The comments that keep formatters and linters off the files. */
  readonly guards: ToolGuards;
}

/** One name of an import. */
export interface Binding {
  readonly name: string;
  readonly local: string;
  readonly isType: boolean;
}

export interface ConstantDeclaration {
  readonly name: string;
  /** `types` marks a constant that is not exported, but that the module's types refer to. */
  readonly visibility: 'exported' | 'types' | 'private';
  readonly type?: string | undefined;
  /** A type for `as`, in place of `type`, where the compiler cannot see that the value has it. */
  readonly cast?: string | undefined;
  /** Called only for a dialect that runs. */
  readonly value: () => string;
}

interface FunctionDeclaration {
  readonly name: string;
  readonly visibility: 'exported' | 'private';
  readonly generic?: string | undefined;
  /** As TypeScript writes them: `env?: Variables`. */
  readonly parameters: readonly string[];
  readonly returns?: string | undefined;
  /** Indented lines. Called only for a dialect that runs. */
  readonly body: () => string;
}

/** What Handlebars gives a block helper as its last argument. */
interface HelperBlock {
  readonly hash: Partial<Record<'type' | 'cast' | 'doc' | 'generic' | 'returns', string>>;
  fn(view: unknown): string;
}

type BlockHelper = (this: unknown, ...args: unknown[]) => string;

/** Prints statements in one dialect. A statement that the dialect lacks is the empty string. */
export class Printer {
  readonly #dialect: OutputDialect;

  constructor(dialect: OutputDialect) {
    this.#dialect = dialect;
  }

  /** ` as Config` */
  cast(type: string | undefined): string {
    return this.#dialect.typed && type ? ` as ${type}` : '';
  }

  /** `export const port: number = 80;` */
  constant({ name, visibility, type, cast, value }: ConstantDeclaration): string {
    const { runs, commonJs } = this.#dialect;
    const start = visibility === 'exported' && !commonJs ? 'export ' : '';
    if (!runs) {
      const declaration = `${start}declare const ${name}${this.#annotate(type ?? cast)};`;
      return visibility === 'private' ? '' : declaration;
    }
    const exported = visibility === 'exported' && commonJs ? `exports.${name} = ` : '';
    return `${start}const ${name}${this.#annotate(type)} = ${exported}${value()}${this.cast(cast)};`;
  }

  /** `export function select(params: Params): Config { … }` */
  function({ name, visibility, generic, parameters, returns, body }: FunctionDeclaration): string {
    const { typed, runs, commonJs } = this.#dialect;
    const typeParameters = typed && generic ? `<${generic}>` : '';
    const list = parameters.map((parameter) => this.#parameter(parameter)).join(', ');
    const signature = `function ${name}${typeParameters}(${list})${this.#annotate(returns)}`;
    if (!runs) {
      return visibility === 'private' ? '' : `export declare ${signature};`;
    }
    const whole = `${signature} {\n${body()}}`;
    if (visibility === 'private') {
      return whole;
    }
    return commonJs ? `${whole}\n${this.epilogue([name])}` : `export ${whole}`;
  }

  /** `import { finish, type Plan } from "./load-runtime.js";` */
  imports(from: string, bindings: readonly Binding[]): string {
    const { typed, runs, commonJs } = this.#dialect;
    const printable = bindings.filter(({ isType }) => (isType ? typed : runs));
    if (printable.length === 0) {
      return '';
    }
    const allAreTypes = printable.every(({ isType }) => isType);
    const names = printable.map(({ name, local, isType }) => {
      const source = name === local ? '' : `${printMemberName(name)}${commonJs ? ':' : ' as'} `;
      return `${isType && !allAreTypes ? 'type ' : ''}${source}${local}`;
    });
    const [start, end] = commonJs
      ? ['const', `= require(${from});`]
      : [allAreTypes ? 'import type' : 'import', `from ${from};`];
    const line = `${start} { ${names.join(', ')} } ${end}`;
    const isShort = line.length <= LINE_WIDTH || names.length === 1;
    return isShort ? line : `${start} {\n  ${names.join(',\n  ')},\n} ${end}`;
  }

  /**
   * Exports a finished declaration, which may start with a comment. CommonJS needs `epilogue` too.
   */
  export(declaration: string): string {
    return this.#dialect.commonJs ? declaration : declaration.replace(/^(?=[a-z])/m, 'export ');
  }

  /** The CommonJS `exports.name = name;` lines for declarations that went through `export`. */
  epilogue(names: readonly string[]): string {
    const lines = this.#dialect.commonJs ? names.map((name) => `exports.${name} = ${name};`) : [];
    return lines.join('\n');
  }

  /** What comes before a module's imports. */
  prologue(): string {
    return this.#dialect.commonJs ? '"use strict";\n\n' : '';
  }

  /**
   * The same for templates. `typesPath` is the quoted path of the types from the module.
   *
   *     {{#const "plan" type="Plan" doc="…"}}value{{/const}}      also exportConst, exportDefault
   *     {{#function "select" "params: Params" returns="Config"}}  also exportFunction
   *     {{as "Config"}}  {{parameter "params: Params"}}  {{reexportTypes}}
   */
  helpers(typesPath: string): Helpers {
    const { typed, commonJs } = this.#dialect;
    const constant = (visibility: ConstantDeclaration['visibility']): BlockHelper =>
      createBlockHelper(([name = ''], { type, cast }, content) =>
        this.constant({ name, visibility, type, cast, value: () => content().trimEnd() }),
      );
    const callable = (visibility: FunctionDeclaration['visibility']): BlockHelper =>
      createBlockHelper(([name = '', ...parameters], { generic, returns }, body) =>
        this.function({ name, visibility, generic, parameters, returns, body }),
      );
    return {
      const: constant('private'),
      exportConst: constant('exported'),
      exportDefault: createBlockHelper(([name = ''], { type, cast }, value) => {
        const declaration = this.constant({ name, visibility: 'types', type, cast, value });
        return `${declaration}\n${commonJs ? 'exports.default =' : 'export default'} ${name};`;
      }),
      function: callable('private'),
      exportFunction: callable('exported'),
      as: (type: string) => this.cast(type),
      parameter: (parameter: string) => this.#parameter(parameter),
      reexportTypes: () => (typed ? `export type * from ${typesPath};` : ''),
    };
  }

  #annotate(type: string | undefined): string {
    return this.#dialect.typed && type ? `: ${type}` : '';
  }

  /** Without types, `imports: unknown[] = []` is `imports = []`. */
  #parameter(parameter: string): string {
    return this.#dialect.typed ? parameter : parameter.replace(/\??: .*?(?= = |$)/, '');
  }
}

/** A helper that prints a statement. Its `doc` goes with it, so both may be left out together. */
function createBlockHelper(
  print: (words: string[], options: HelperBlock['hash'], content: () => string) => string,
): BlockHelper {
  return function (...args) {
    const block = args.pop() as HelperBlock;
    const statement = print(args as string[], block.hash, () => block.fn(this));
    const doc = block.hash.doc === undefined ? '' : `/** ${block.hash.doc} */\n`;
    return statement && `${doc}${statement}\n`;
  };
}
