// Types that check a dotted path such as `'db.port'` against the type `C` of the options. A path is
// checked one key at a time, since a union of all paths would be too slow for thousands of keys.

type Item<C, K> = K extends keyof C ? C[K] : never;

/**
 * The type under one key, or `never` if there is none. `'0'` also names an index or numeric key.
 */
type Child<C, K extends string> = C extends readonly unknown[]
  ? K extends `${number}`
    ? number extends C['length']
      ? C[number]
      : Item<C, K>
    : never
  : C extends object
    ? K extends keyof C
      ? C[K]
      : K extends `${infer N extends number}`
        ? Item<C, N>
        : never
    : never;

/**
 * The type at path `P`. A key may contain dots, so parts that match no key are collected in `Head`
 * and tried with the next part.
 */
type Find<C, P extends string, Head extends string = ''> = P extends `${infer K}.${infer Rest}`
  ? [Child<C, `${Head}${K}`>] extends [never]
    ? Find<C, Rest, `${Head}${K}.`>
    : At<Child<C, `${Head}${K}`>, Rest>
  : Child<C, `${Head}${P}`>;

/** `Find`, except that every path is valid below `any` or `unknown`. */
type At<C, P extends string> = unknown extends C ? C : Find<C, P>;

/**
 * The type of the option at a path. An absent option is an error or has a default, so it is never
 * `undefined`.
 */
export type ValueAt<C, P extends string> = Exclude<At<C, P>, undefined>;

type Keys<C> = C extends readonly unknown[]
  ? 0
  : C extends object
    ? keyof C & (string | number)
    : never;

/**
 * The valid paths that differ from `P` at its first wrong key. Editors offer them, and the
 * compiler's error lists them.
 */
type Nearby<C, P extends string> = P extends `${infer K}.${infer Rest}`
  ? [Keys<Child<C, K>>] extends [never]
    ? `${Keys<C>}`
    : `${K}.${Nearby<Child<C, K>, Rest>}`
  : `${Keys<C>}`;

/** `P` if it is a path of `C`. */
export type Path<C, P extends string> = [At<C, P>] extends [never] ? Nearby<C, P> : P;

type NotInPath = ' ' | '\n' | '"' | "'" | ',' | ':' | ';' | '{' | '=' | '/' | '\\';
/** The text `Inside` a pair of braces if it is a placeholder, which `${a}` and `{0}` are not. */
type Reference<Before, Inside> = Before extends `${string}${'\\' | '$' | '%'}`
  ? never
  : Inside extends '' | `${number}` | `${string}${NotInPath}${string}`
    ? never
    : Inside;
/** The union of a text's placeholders: `'{a} {b.c}'` gives `'a' | 'b.c'`. */
type References<Text, Found = never> = Text extends `${infer Before}{${infer Inside}}${infer Rest}`
  ? References<Rest, Found | Reference<Before, Inside>>
  : Found;
type Unknown<C, P> = P extends string ? ([At<C, P>] extends [never] ? P : never) : never;

/** `Text` if each of its `{a.b}` is a path of `C`. */
export type Template<C, Text extends string> = [Unknown<C, References<Text>>] extends [never]
  ? Text
  : `There is no option ${Unknown<C, References<Text>>}`;
