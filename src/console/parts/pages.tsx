import { ChevronLeft, ChevronRight } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Grantgraph, Listing } from '../../client/index.ts';
import { filterBy, go, linkWith, useAddress } from '../data/address.ts';
import { useAnswer } from '../data/answer.ts';
import { Button } from './button.tsx';
import { SearchBox } from './fields.tsx';
import { Answered, Empty, NoMatch } from './states.tsx';

const PAGE_SIZE = 25;

interface PagesProps<Item> {
  list: (client: Grantgraph, query: { limit: number; search?: string }, call: { signal: AbortSignal }) => Listing<Item>;
  /** The label of the search box, if the list has one. */
  search?: string;
  /** The values of the list's other filters, and their controls. */
  filters?: readonly (string | undefined)[];
  toolbar?: ComponentChildren;
  empty: VNode;
  children: (items: Item[]) => ComponentChildren;
}

/** A card with one page of a list. Its search and its page are in the address. */
export function Pages<Item>({ list, search: label, filters = [], toolbar, empty, children }: PagesProps<Item>): VNode {
  const { search, cursor } = useAddress().query;
  const answer = useAnswer(
    (client, call) => list(client, { limit: PAGE_SIZE, ...(label && { search }) }, call).page(cursor),
    [search, cursor, filters],
  );
  // Cursors only lead forwards, so the way back is remembered. From a bookmark, it leads to the first page.
  const before = useRef(new Map<string, string | undefined>()).current;
  const next = answer.value?.cursor ?? undefined;

  function turnTo(page: string | undefined): void {
    if (answer.stale) return;
    if (page !== undefined && page === next) before.set(page, cursor);
    go(linkWith({ cursor: page }));
    scrollTo({ top: 0 });
  }

  function nothing(): VNode {
    if (cursor !== undefined) return <Empty icon={ChevronLeft} title="Nothing is left on this page" />;
    return search !== undefined || filters.some(Boolean) ? <NoMatch /> : empty;
  }

  return (
    <div class="card">
      <div class="toolbar">
        {label && <SearchBox label={label} value={search ?? ''} onChange={(text) => filterBy({ search: text })} />}
        {toolbar}
      </div>
      <Answered answer={answer}>{({ items }) => (items.length > 0 ? children(items) : nothing())}</Answered>
      {(cursor ?? next) !== undefined && (
        <nav class="pager row" aria-label="Pages">
          <Button icon={ChevronLeft} disabled={cursor === undefined} onClick={() => turnTo(before.get(cursor ?? ''))}>
            {cursor === undefined || before.has(cursor) ? 'Previous' : 'First page'}
          </Button>
          <Button disabled={next === undefined} onClick={() => turnTo(next)}>
            Next <ChevronRight />
          </Button>
        </nav>
      )}
    </div>
  );
}
