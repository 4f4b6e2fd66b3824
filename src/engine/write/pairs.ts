/** A map with two-part keys. It avoids joining strings, which dominates the cost of a large write. */
export class Pairs<Value> {
  readonly #rows = new Map<string, Map<string, Value>>();

  row(first: string): ReadonlyMap<string, Value> | undefined {
    return this.#rows.get(first);
  }

  has(first: string, second: string): boolean {
    return this.#rows.get(first)?.has(second) ?? false;
  }

  get(first: string, second: string): Value | undefined {
    return this.#rows.get(first)?.get(second);
  }

  set(first: string, second: string, value: Value): void {
    const row = this.#rows.get(first);
    if (row === undefined) this.#rows.set(first, new Map<string, Value>().set(second, value));
    else row.set(second, value);
  }

  *[Symbol.iterator](): Iterator<[first: string, second: string, value: Value]> {
    for (const [first, row] of this.#rows) for (const [second, value] of row) yield [first, second, value];
  }
}

/** A table with a fresh value for each key. */
export function tableOf<Key extends string, Value>(keys: readonly Key[], make: () => Value): Record<Key, Value> {
  return Object.fromEntries(keys.map((key) => [key, make()])) as Record<Key, Value>;
}
