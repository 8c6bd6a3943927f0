// A dataset is a function that computes a value from an object of options, and may use other
// datasets as inputs.
type Code = 'missing-option' | 'bad-option' | 'no-match' | 'cycle';

/**
 * Thrown when a dataset cannot be computed from the given options. An error that a dataset's body
 * throws is passed on as it is, never wrapped in this class.
 */
export class DatasetError extends Error {
  override readonly name = 'DatasetError';
  readonly code: Code;
  /** The names of the datasets that were being computed, outermost first. */
  readonly chain: readonly string[];
  /** The path of the option at fault, if there is one. */
  readonly option: string | undefined;

  constructor(code: Code, problem: string, chain: readonly { name: string }[], option?: string) {
    const names = chain.map(({ name }) => name);
    super(names.length > 0 ? `${problem}\n  needed by: ${names.join(' -> ')}` : problem);
    this.code = code;
    this.chain = names;
    this.option = option;
  }
}

/** @internal */
export function isMissing(error: unknown): error is DatasetError & { option: string } {
  return error instanceof DatasetError && error.code === 'missing-option';
}
