// What scripts/embed.js and scripts/build.js provide.
declare module '*.hbs' {
  const template: TemplateSpecification;
  export default template;
}
declare module '*?text' {
  const text: string;
  export default text;
}
declare module '*?js' {
  const text: string;
  export default text;
}
declare module '*?declarations' {
  /** A declaration in one language, with the names of the others that it refers to. */
  interface Spelling {
    readonly text: string;
    readonly uses: readonly string[];
  }
  export interface RuntimeDeclaration {
    readonly name: string;
    readonly typeScript: Spelling;
    /** The text is empty for a type. */
    readonly javaScript: Spelling;
  }
  /** In the order of their source. */
  const declarations: readonly RuntimeDeclaration[];
  export default declarations;
}
declare const PREBAKE_VERSION: string;
/** The hash of the sources that this build was made from. */
declare const PREBAKE_BUILD: string;
