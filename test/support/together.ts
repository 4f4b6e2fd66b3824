/** Declares tests that mostly wait, and runs them at the same time. They must not disturb one another. */
export function together(tests) {
  let outcomes = null;
  for (const title of Object.keys(tests)) {
    it(title, () => {
      outcomes ??= new Map(Object.entries(tests).map(([name, test]) => [name, test()]));
      return Promise.allSettled(outcomes.values()).then(() => outcomes.get(title));
    });
  }
}
