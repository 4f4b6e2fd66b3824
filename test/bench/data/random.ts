/** A seeded source of choices, so that every run and every system gets the same data. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** In [0, 1): the Lehmer generator, whose products stay exact in a double. */
  fraction(): number {
    this.#state = (this.#state * 48_271) % 2_147_483_647;
    return (this.#state - 1) / 2_147_483_646;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.fraction() * items.length)] as Item;
  }

  /** Picks by shares that add up to one. */
  weighted<Item>(items: readonly Item[], shares: readonly number[]): Item {
    let rest = this.fraction();
    for (const [i, share] of shares.entries()) {
      rest -= share;
      if (rest < 0) return items[i] as Item;
    }
    return items.at(-1) as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const keyed = items.map((item) => ({ item, key: this.fraction() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}
