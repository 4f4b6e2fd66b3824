import { Lock } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAnswer } from '../data/answer.ts';
import { Button } from '../parts/button.tsx';
import { SearchBox } from '../parts/fields.tsx';
import { Answered, Empty, NoMatch } from '../parts/states.tsx';
import { ifHidden } from '../session/connection.ts';
import { type Row, rowsOf } from './draft.ts';
import { Grid } from './grid.tsx';
import type { Target } from './limits.ts';

const FIRST_GRANTS = 50;
const MOST_GRANTS = 800;

interface GrantsProps {
  target: Target;
  /** The rows that were added or changed. They stay in view whatever is searched for. */
  edited: ReadonlyMap<string, Row>;
  /** The subjects that were picked, newest first. */
  picked: readonly string[];
  onChange: (row: Row) => void;
}

/** A resource's own grants, of which there may be very many. */
export function Grants({ target, edited, picked, onChange }: GrantsProps): VNode {
  const [search, setSearch] = useState('');
  const [limit, setLimit] = useState(FIRST_GRANTS);
  const answer = useAnswer(
    async (client, call) => ({
      searched: search !== '',
      page: await client.grants
        .onResource(target.resource, { limit, search: search || undefined }, call)
        .page()
        .catch(ifHidden),
    }),
    [search, limit],
  );

  return (
    <Answered answer={answer}>
      {({ page, searched }) => {
        if (page === undefined) return null;
        const more = page.cursor !== null;
        // The last subject's grants may go on in the next page, and half a row would mislead.
        const stored = rowsOf(page.items).slice(0, more ? -1 : undefined);
        const known = new Map([...stored.map((row): [string, Row] => [row.subject, row]), ...edited]);
        const rows = [...new Set([...picked, ...known.keys()])].flatMap((subject) => known.get(subject) ?? []);
        const nobody = searched ? <NoMatch /> : <Empty icon={Lock} title="Not shared with anyone directly" />;
        return (
          <div class="stack">
            {(more || searched || search !== '' || limit > FIRST_GRANTS) && (
              <SearchBox label="Search who has access" value={search} onChange={setSearch} />
            )}
            {rows.length > 0 ? <Grid target={target} rows={rows} onChange={onChange} /> : nobody}
            {more && (
              <p class="row muted">
                More have access than are shown. Search to find them.
                {limit < MOST_GRANTS && <Button onClick={() => setLimit(2 * limit)}>Show more</Button>}
              </p>
            )}
          </div>
        );
      }}
    </Answered>
  );
}
