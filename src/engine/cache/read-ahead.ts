import type { Beyond, LoadedEntry, Table } from '../../graph/entries.ts';
import { kindOf } from '../../model/reference.ts';
import type { Cache } from './cache.ts';

/** The misses of one check, and of a crowd of them. */
const LONE = 4;
const CROWD = 200;
/** How much the newest user counts in the running average. */
const WEIGHT = 0.05;

/**
 * Guesses how much a load should bring beyond the entries that were missed. Too little costs another round trip,
 * which a large batch hardly notices. Too much reads again what is cached, as the tops of the trees soon are.
 * A guess never changes an answer.
 */
export class ReadAhead {
  readonly #cache: Cache;
  /** The share of recently loaded users whose groups were all cached already. */
  #familiar = 0;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  beyond(table: Table, ref: string, batchSize: number): Beyond {
    if (batchSize > LONE) return batchSize > CROWD ? 'nothing' : 'parent';
    return table === 'groups' && isUser(ref) && this.#familiar > 0.5 ? 'nothing' : 'everything';
  }

  /** Takes what a load brought, before it is cached. */
  learn(entries: readonly LoadedEntry[]): void {
    const user = entries.find(({ table, ref, links }) => table === 'groups' && links.length > 0 && isUser(ref));
    if (user === undefined) return;
    const familiar = user.links.every(([group]) => this.#cache.entry(group) !== undefined);
    this.#familiar += (Number(familiar) - this.#familiar) * WEIGHT;
  }
}

function isUser(principal: string): boolean {
  return kindOf(principal) === 'user';
}
