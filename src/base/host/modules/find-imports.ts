// Lists the imports of a JavaScript or TypeScript file without parsing it, since a parser would
// take longer to load than a whole build takes.
/**
 * Group 1 is an import's specifier. Comments, type-only imports and strings are matched too, only
 * so that text inside them is skipped.
 */
const IMPORT =
  /^[^\S\r\n]*(?:\/\/.*|\/\*[^]*?\*\/|(?:import|export)\s+type\b[^'"\n{]*(?:\{[^}]*\}[^'"\n]*)?)|\b(?:from|import|require)[\s(]*['"]([^'"\n]+)['"]|(['"])(?:\\.|(?!\2)[^\\\n])*\2|`(?:\\[^]|[^\\`])*`/gm;

export interface Import {
  readonly specifier: string;
  /** The specifier's offset in the text. */
  readonly start: number;
  /** Whether it is a call of `import()`, which may run at any time. */
  readonly isDynamic: boolean;
}

/** What a module imports or requires at run time. */
export function findImports(text: string): Import[] {
  return [...text.matchAll(IMPORT)].flatMap(({ 0: whole, 1: specifier, index }) =>
    specifier === undefined
      ? []
      : {
          specifier,
          start: index + whole.length - specifier.length - 1,
          isDynamic: /^import\s*\(/.test(whole),
        },
  );
}
