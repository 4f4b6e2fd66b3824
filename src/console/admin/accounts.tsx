import { Ban, Eye, Plus, RotateCcw, UserRound } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { AccountItem, Grantgraph } from '../../client/index.ts';
import { linkTo, useAddress } from '../data/address.ts';
import { requireFree } from '../data/lookup.ts';
import { Button } from '../parts/button.tsx';
import { Entity, nameOf } from '../parts/entity.tsx';
import { TextField } from '../parts/fields.tsx';
import { type Closable, FormDialog, Opens } from '../parts/form-dialog.tsx';
import { Heading, Tabs } from '../parts/heading.tsx';
import { Badge } from '../parts/notice.tsx';
import { Pages } from '../parts/pages.tsx';
import { Empty } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { useConnection } from '../session/connection.ts';
import { useSession } from '../session/session.ts';

type Kind = 'user' | 'service';

export function Accounts(): VNode {
  const kind: Kind = useAddress().query.tab === 'services' ? 'service' : 'user';
  const tabs = [
    { name: 'Users', href: linkTo(['users']), current: kind === 'user' },
    { name: 'Services', href: linkTo(['users'], { tab: 'services' }), current: kind === 'service' },
  ];
  return (
    <>
      <Heading title="Users" about="The people and the services that can hold access.">
        <Opens look="primary" icon={Plus} dialog={(close) => <NewAccount kind={kind} onClose={close} />}>
          New {kind}
        </Opens>
      </Heading>
      <Tabs label="Which accounts" tabs={tabs} />
      <Pages
        key={kind}
        list={(client, page, call) => client[`${kind}s`].list(page, call)}
        search={`Search ${kind}s`}
        empty={<Empty icon={UserRound} title={`There are no ${kind}s yet`} />}
      >
        {(items) => (
          <Table
            label="Accounts"
            items={items}
            keyOf={({ id }) => id}
            columns={{
              Name: ({ id, name }) => <Entity of={`${kind}:${id}`} name={name} />,
              Status: ({ disabled }) => (
                <Badge tone={disabled ? 'bad' : 'good'}>{disabled ? 'Disabled' : 'Enabled'}</Badge>
              ),
            }}
            controls={(account) => <Controls kind={kind} account={account} />}
          />
        )}
      </Pages>
    </>
  );
}

function Controls({ kind, account: { id, disabled, name: given } }: { kind: Kind; account: AccountItem }): VNode {
  const { viewAs } = useConnection();
  const ref = `${kind}:${id}`;
  const name = nameOf(ref, given);
  const isMe = useSession().me.subject === ref;
  const verb = disabled ? 'Enable' : 'Disable';
  const toggle = (client: Grantgraph): Promise<string> =>
    client[`${kind}s`].put({ id, disabled: !disabled }).then(() => `${verb}d ${name}.`);
  return (
    <>
      {kind === 'user' && !disabled && !isMe && (
        <Button look="quiet" icon={Eye} label={`View as ${name}`} onClick={() => viewAs(ref)}>
          View as
        </Button>
      )}
      <Opens
        look="quiet"
        icon={disabled ? RotateCcw : Ban}
        label={`${verb} ${name}`}
        dialog={(close) => (
          <FormDialog title={`${verb} ${name}?`} verb={verb} danger={!disabled} write={toggle} onClose={close}>
            <p>
              {disabled
                ? 'Their grants, memberships and tokens work again.'
                : 'They hold nothing and their tokens stop working, until they are enabled again.'}
              {isMe && ' This is you: you will be signed out.'}
            </p>
          </FormDialog>
        )}
      >
        {verb}
      </Opens>
    </>
  );
}

function NewAccount({ kind, onClose }: Closable & { kind: Kind }): VNode {
  const [id, setId] = useState('');
  const [name, setName] = useState('');
  async function create(client: Grantgraph): Promise<string> {
    await requireFree(client[`${kind}s`], id.trim());
    await client[`${kind}s`].put({ id: id.trim(), name: name.trim() || undefined });
    return `Created ${kind}:${id.trim()}.`;
  }
  return (
    <FormDialog title={`New ${kind}`} verb={`Create ${kind}`} write={create} onClose={onClose}>
      <TextField
        label="Id"
        required
        hint="What applications ask about. It cannot change."
        value={id}
        onChange={setId}
      />
      <TextField label="Name" value={name} onChange={setName} />
    </FormDialog>
  );
}
