// Types that check a path such as `'db.port'` or `'Db:Port'` against the user's type `T`. A path is
// checked one key at a time, since a union of all paths would be too slow for thousands of keys.

/** A value that cannot be changed, at any depth. */
export type Frozen<T> = unknown extends T
  ? T
  : T extends (...args: never[]) => unknown
    ? T
    : T extends abstract new (...args: never[]) => unknown
      ? T
      : { readonly [K in keyof T]: Frozen<T[K]> };

/** A copy that can be changed, at any depth. */
export type Mutable<T> = unknown extends T
  ? T
  : T extends (...args: never[]) => unknown
    ? T
    : T extends abstract new (...args: never[]) => unknown
      ? T
      : { -readonly [K in keyof T]: Mutable<T[K]> };

type Replace<
  Text extends string,
  From extends string,
  To extends string,
> = Text extends `${infer A}${From}${infer B}` ? `${A}${To}${Replace<B, From, To>}` : Text;

/** Normalises `A:B` and `a__b` to `a.b`. */
type Normal<P extends string> = Lowercase<Replace<Replace<P, ':', '.'>, '__', '.'>>;
type NormalPath<P extends string> = Normal<
  P extends `/${infer Rest}` ? Replace<Replace<Replace<Rest, '/', '.'>, '~1', '/'>, '~0', '~'> : P
>;

/**
 * For a record whose keys are `number`, or a pattern such as `x-${string}`. Any one of them may be
 * absent.
 */
type MatchingPattern<Key extends string | number, K extends string, Value> =
  Record<never, never> extends Record<Key, true>
    ? K extends `${Key}` | Lowercase<`${Key}`>
      ? Value | undefined
      : never
    : never;

type Matching<T, K extends string> = keyof T extends infer Key
  ? Key extends keyof T & (string | number)
    ? Normal<`${Key}`> extends K
      ? T[Key]
      : MatchingPattern<Key, K, T[Key]>
    : never
  : never;

type Child<T, K extends string> = T extends readonly unknown[]
  ? K extends `${number}`
    ? K extends keyof T
      ? T[K]
      : number extends T['length']
        ? T[number] | undefined
        : never
    : never
  : T extends object
    ? string extends keyof T
      ? T[keyof T] | undefined
      : Matching<T, K>
    : never;

/** Adds `undefined` if some member of the union `T` lacks the key. */
type Absent<T, K extends string> = T extends unknown
  ? [Child<T, K>] extends [never]
    ? undefined
    : never
  : never;
type Step<T, K extends string> = [Child<T, K>] extends [never] ? never : Child<T, K> | Absent<T, K>;

/**
 * The type at path `P`. A key may contain separators, so parts that match no key are collected in
 * `Head` and tried with the next part.
 */
type Find<T, P extends string, Head extends string = ''> = unknown extends T
  ? T
  : P extends `${infer K}.${infer Rest}`
    ? [Step<T, `${Head}${K}`>] extends [never]
      ? Find<T, Rest, `${Head}${K}.`>
      : Find<Step<T, `${Head}${K}`>, Rest>
    : Step<T, `${Head}${P}`>;

/**
 * The type at a path; `unknown` for a path that is not known while compiling, or that has brackets.
 */
export type ValueAt<T, P> = P extends string
  ? string extends P
    ? unknown
    : P extends `${string}[${string}`
      ? unknown
      : Find<T, NormalPath<P>>
  : unknown;

/**
 * The values of a section. One that may be absent may be empty, so each of its keys may be
 * undefined.
 */
export type Section<T> = unknown extends T
  ? T
  : [Extract<T, null | undefined>] extends [never]
    ? T
    : MaybeEmpty<Exclude<T, null | undefined>>;

/** Arrays and records are not made partial, since their items may be undefined already. */
type MaybeEmpty<T> = number extends keyof T ? T : Partial<T>;

type Keys<T> = T extends readonly unknown[]
  ? 0
  : T extends object
    ? keyof T & (string | number)
    : never;

/**
 * The valid paths that differ from `P` at its first wrong key. Editors offer them, and the
 * compiler's error lists them.
 */
type Nearby<T, P> = P extends `${infer K}.${infer Rest}`
  ? [Keys<Child<T, Normal<K>>>] extends [never]
    ? `${Keys<T>}`
    : `${K}.${Nearby<Child<T, Normal<K>>, Rest>}`
  : `${Keys<T>}`;

/** A path as a string, or as an array of keys. */
export type AnyPath = string | readonly (string | number)[];

/** `P` if it is a path of `T`. */
export type Path<T, P> = [ValueAt<T, P>] extends [never] ? Nearby<T, P> : P;
