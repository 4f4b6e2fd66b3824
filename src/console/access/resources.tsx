import { Boxes, Waypoints } from 'lucide-preact';
import type { VNode } from 'preact';
import { linkTo } from '../data/address.ts';
import { Button } from '../parts/button.tsx';
import { nameOf } from '../parts/entity.tsx';
import { Heading } from '../parts/heading.tsx';
import { Notice } from '../parts/notice.tsx';
import { Pages } from '../parts/pages.tsx';
import { Empty } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { useSession } from '../session/session.ts';
import { RESOURCE_COLUMNS, ShareButton } from './columns.tsx';

/** Every resource that the caller may see, whether or not they hold anything on it. */
export function Resources(): VNode {
  const session = useSession();
  return (
    <>
      <Heading title="Resources" about="What the applications have registered, and who it is shared with." />
      {session.me.subject === null && (
        <Notice tone="accent" action={<Button href={linkTo(['users'])}>View as a user</Button>}>
          You are the operator: you may change everything, and hold no access of your own.
        </Notice>
      )}
      <Pages
        list={(client, page, call) => client.resources.list(page, call)}
        search="Search by name or id"
        empty={<Empty icon={Boxes} title="There are no resources yet" />}
      >
        {(items) => (
          <Table
            label="Resources"
            items={items}
            keyOf={({ resource }) => resource}
            columns={RESOURCE_COLUMNS}
            controls={(item) => (
              <>
                <Button
                  look="quiet"
                  icon={Waypoints}
                  label={`Explain ${nameOf(item.resource, item.name)}`}
                  href={linkTo(['explain'], { resource: item.resource })}
                >
                  Explain
                </Button>
                {(session.manages(item.resource) || session.may('audit')) && <ShareButton {...item} />}
              </>
            )}
          />
        )}
      </Pages>
    </>
  );
}
