import type { Page } from '../model/schemas/answers.ts';

/**
 * A list that fetches its pages as they are needed. Nothing is sent until it is read. If a page fails, the loop
 * throws: a list is never cut short in silence.
 *
 * @example
 * for await (const { resource } of grantgraph.listResources({ subject: 'user:ada' })) console.log(resource);
 */
export interface Listing<Item> extends AsyncIterable<Item> {
  /**
   * Every item.
   * @example const users = await grantgraph.users.list().all();
   */
  all(): Promise<Item[]>;
  /**
   * One page: the first, or the one that a cursor names.
   * @example const { items, cursor } = await grantgraph.users.list({ limit: 20 }).page(previous.cursor);
   */
  page(cursor?: string | null): Promise<Page<Item>>;
  /**
   * Each page in turn.
   * @example for await (const { items, revision } of grantgraph.changes({ limit: 1000 }).pages()) archive(items);
   */
  pages(): AsyncIterable<Page<Item>>;
}

export function listing<Item>(page: Listing<Item>['page']): Listing<Item> {
  async function* pages(): AsyncGenerator<Page<Item>> {
    let cursor: string | null | undefined;
    do {
      const next = await page(cursor);
      cursor = next.cursor;
      yield next;
    } while (cursor !== null);
  }
  async function* items(): AsyncGenerator<Item> {
    for await (const next of pages()) yield* next.items;
  }
  async function all(): Promise<Item[]> {
    const found: Item[][] = [];
    for await (const next of pages()) found.push(next.items);
    return found.flat();
  }
  return { all, page, pages, [Symbol.asyncIterator]: items };
}
