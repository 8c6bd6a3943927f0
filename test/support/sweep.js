/**
 * The size of a sweep or a property test: `shallow` by default, and `full` with `FULL_SWEEPS=1`,
 * which CI sets.
 */
export const sweep = (shallow, full) => (process.env.FULL_SWEEPS ? full : shallow);
