import { History, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChangeItem } from '../../client/index.ts';
import { resourceFault } from '../../model/reference.ts';
import { filterBy, useAddress } from '../data/address.ts';
import { isPrincipal } from '../data/lookup.ts';
import { principals, resources } from '../data/search.ts';
import { showTime } from '../data/time.ts';
import { Button } from '../parts/button.tsx';
import { NamedEntity, Operator } from '../parts/entity.tsx';
import { Heading } from '../parts/heading.tsx';
import { Pages } from '../parts/pages.tsx';
import { Picker } from '../parts/picker.tsx';
import { Empty } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { Told } from './operation.tsx';

/** Few, since one write may hold 10,000 operations. */
const PAGE_SIZE = 10;
const FIRST_SHOWN = 4;
const NEXT_SHOWN = 200;

export function ChangeLog(): VNode {
  const { subject, resource } = useAddress().query;
  // Whatever was deleted is still in the log, so both filters take a reference that no search finds.
  const filters = (
    <>
      <Picker
        label="About a user, group or service"
        placeholder="Anyone"
        search={principals('user', 'group', 'service')}
        accepts={isPrincipal}
        value={subject}
        onPick={({ ref }) => filterBy({ subject: ref })}
      />
      <Picker
        label="About a resource"
        placeholder="Anything"
        search={resources}
        accepts={(text) => text.includes('/') && resourceFault(text) === undefined}
        value={resource}
        onPick={({ ref }) => filterBy({ resource: ref })}
      />
      {(subject ?? resource) && (
        <Button icon={X} onClick={() => filterBy({ subject: undefined, resource: undefined })}>
          Clear
        </Button>
      )}
    </>
  );
  return (
    <div class="log stack">
      <Heading title="Change log" about="Every write that changed something, newest first." />
      <Pages
        list={(client, page, call) =>
          client.changes({ subject, resource, order: 'newest', ...page, limit: PAGE_SIZE }, call)
        }
        filters={[subject, resource]}
        toolbar={filters}
        empty={<Empty icon={History} title="Nothing has been written yet" />}
      >
        {(items) => (
          <Table
            label="Changes"
            items={items}
            keyOf={({ revision }) => revision}
            columns={{ When: when, By: by, What: (change) => <Operations {...change} /> }}
          />
        )}
      </Pages>
    </div>
  );
}

function when({ at, revision }: ChangeItem): VNode {
  return (
    <span class="operations">
      <time dateTime={at}>{showTime(at)}</time>
      <small>Revision {revision}</small>
    </span>
  );
}

function by({ caller, actor }: ChangeItem): VNode {
  return (
    <span class="operations">
      {isPrincipal(caller) ? <NamedEntity of={caller} /> : <Operator />}
      {actor && <small>acting as {actor}</small>}
    </span>
  );
}

function Operations({ operations }: ChangeItem): VNode {
  const [shown, setShown] = useState(FIRST_SHOWN);
  const hidden = operations.length - shown;
  return (
    <ul class="operations">
      {operations.slice(0, shown).map((operation, i) => (
        <li key={i}>
          <Told operation={operation} />
        </li>
      ))}
      {hidden > 0 && (
        <li>
          <Button look="quiet" onClick={() => setShown(shown + NEXT_SHOWN)}>
            {hidden.toLocaleString()} more
          </Button>
        </li>
      )}
    </ul>
  );
}
