/** Comments, imports of types and strings are matched too, so that what is in them is passed over. */
const IMPORT =
  /^[^\S\r\n]*(?:\/\/.*|\/\*[^]*?\*\/|(?:import|export)\s+type\b[^'"\n{]*(?:\{[^}]*\}[^'"\n]*)?)|\b(?:from|import|require)[\s(]*['"]([^'"\n]+)['"]|(['"])(?:\\.|(?!\2)[^\\\n])*\2|`(?:\\[^]|[^\\`])*`/gm;

export interface Import {
  readonly specifier: string;
  /** The specifier's offset in the text. */
  readonly start: number;
  /** Whether it is a call of `import()`, which may run at any time. */
  readonly isDynamic: boolean;
}

/** What a module imports or requires when it runs. This goes by patterns, since a parser would take longer to load than a build. */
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
