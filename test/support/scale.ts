/** `TEST_SCALE=20 npm test` makes the property and stress tests twenty times as long. */
export const SCALE = Number(process.env.TEST_SCALE ?? 1);

/** `TEST_SEED` gives them other random cases. */
export const SEED = Number(process.env.TEST_SEED ?? 7400);

/** The options of a fast-check run. */
export const runs = (count) => ({ seed: SEED, numRuns: Math.ceil(count * SCALE) });
