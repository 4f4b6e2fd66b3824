import { Inbox } from 'lucide-preact';
import type { VNode } from 'preact';
import type { HeldResource } from '../../client/index.ts';
import { filterBy, linkTo, useAddress } from '../data/address.ts';
import { Button } from '../parts/button.tsx';
import { typeLabel } from '../parts/entity.tsx';
import { Select, Switch } from '../parts/fields.tsx';
import { Heading } from '../parts/heading.tsx';
import { Notice } from '../parts/notice.tsx';
import { Pages } from '../parts/pages.tsx';
import { Empty } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { useSession } from '../session/session.ts';
import { whyNotShare } from '../share/limits.ts';
import { RESOURCE_COLUMNS, ShareButton } from './columns.tsx';

export function MyAccess(): VNode {
  const session = useSession();
  const subject = session.me.subject as string;
  const { context, type, action, grantable } = useAddress().query;
  const invited = session.invitations.length;

  const heldActions = ({ resource, actions }: HeldResource): VNode => (
    <span class="badges">
      {actions.map((held) => (
        <a
          key={held}
          class="badge accent"
          title="See why"
          href={linkTo(['explain'], { subject, action: held, resource })}
        >
          {held}
        </a>
      ))}
    </span>
  );

  return (
    <>
      <Heading title="My access" about="Everything that you can reach. Choose an action to see why you hold it." />
      {invited > 0 && (
        <Notice tone="accent" action={<Button href={linkTo(['groups'])}>Review</Button>}>
          You are invited to {invited === 1 ? 'a group' : `${invited} groups`}.
        </Notice>
      )}
      <Pages
        list={(client, page, call) =>
          client.listResources({ subject, context, type, action, grantable: grantable !== undefined, ...page }, call)
        }
        search="Search by name or id"
        filters={[context, type, action, grantable]}
        toolbar={<Filters />}
        empty={
          <Empty icon={Inbox} title="Nothing is shared with you yet">
            What is shared with you, or with one of your groups, appears here.
          </Empty>
        }
      >
        {(items) => (
          <Table
            label="My access"
            items={items}
            keyOf={({ resource }) => resource}
            columns={{ ...RESOURCE_COLUMNS, 'My actions': heldActions }}
            controls={(item) => !whyNotShare(session, item.resource, item.actions) && <ShareButton {...item} />}
          />
        )}
      </Pages>
    </>
  );
}

function Filters(): VNode {
  const session = useSession();
  const { context = '', type = '', action = '', grantable } = useAddress().query;
  const contexts = session.contexts.map(({ name }) => name);
  const types = (context ? [context] : contexts).flatMap((name) => [...session.typesIn(name).values()]);
  const actions = types.filter(({ name }) => !type || name === type).flatMap((one) => [...one.actions]);
  const distinct = (names: string[]): string[] => [...new Set(names)].sort();
  return (
    <>
      <Select
        label="Context"
        any="All contexts"
        options={contexts}
        value={context}
        onChange={(next) => filterBy({ context: next, type: undefined, action: undefined })}
      />
      <Select
        label="Type"
        any="All types"
        options={distinct(types.map(({ name }) => name))}
        show={typeLabel}
        value={type}
        onChange={(next) => filterBy({ type: next, action: undefined })}
      />
      <Select
        label="Action"
        any="All actions"
        options={distinct(actions)}
        value={action}
        onChange={(next) => filterBy({ action: next })}
      />
      <Switch
        label="Only what I may grant"
        on={grantable !== undefined}
        onChange={(on) => filterBy({ grantable: on ? 'yes' : undefined })}
      />
    </>
  );
}
