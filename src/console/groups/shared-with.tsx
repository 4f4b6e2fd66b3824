import { Inbox } from 'lucide-preact';
import type { VNode } from 'preact';
import { rightOf } from '../../model/facts.ts';
import { contextOf, typeNameOf } from '../../model/reference.ts';
import { linkWith } from '../data/address.ts';
import { Entity, Right, typeLabel, Until } from '../parts/entity.tsx';
import { Pages } from '../parts/pages.tsx';
import { Empty } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';

/** A group's grants. They come sorted by reference, and so by context and type. */
export function SharedWith({ id }: { id: string }): VNode {
  return (
    <Pages
      list={(client, page, call) => client.grants.toGroup(id, page, call)}
      search="Search what is shared"
      empty={
        <Empty icon={Inbox} title="Nothing is shared with this group yet">
          Choose Share on a resource, and add the group there.
        </Empty>
      }
    >
      {(items) => (
        <Table
          label="Shared with this group"
          items={items}
          keyOf={(grant) => `${grant.resource} ${rightOf(grant)}`}
          sectionOf={({ resource }) => `${typeLabel(typeNameOf(resource))} in ${contextOf(resource)}`}
          columns={{
            Resource: ({ resource, name }) => <Entity of={resource} name={name} href={linkWith({ share: resource })} />,
            Access: (grant) => <Right {...grant} />,
            Until: ({ expiresAt }) => <Until time={expiresAt} />,
          }}
        />
      )}
    </Pages>
  );
}
