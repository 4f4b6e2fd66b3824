import type { Links } from './facts.ts';

/** Links with some of them replaced or (by `undefined`) removed, without copying the rest. */
export class Overlay<Value> implements Links<Value> {
  readonly size: number;
  readonly #base: Links<Value>;
  readonly #replaced: ReadonlyMap<string, Value | undefined>;

  constructor(base: Links<Value>, replaced: ReadonlyMap<string, Value | undefined>, size: number) {
    this.#base = base;
    this.#replaced = replaced;
    this.size = size;
  }

  get(other: string): Value | undefined {
    return this.#replaced.has(other) ? this.#replaced.get(other) : this.#base.get(other);
  }

  *[Symbol.iterator](): Iterator<[string, Value]> {
    for (const link of this.#base) if (!this.#replaced.has(link[0])) yield link;
    for (const [other, value] of this.#replaced) if (value !== undefined) yield [other, value];
  }
}
