import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Grantgraph, GroupItem, Operation } from '../../client/index.ts';
import { go, linkTo } from '../data/address.ts';
import { requireFree } from '../data/lookup.ts';
import { TextField } from '../parts/fields.tsx';
import { type Closable, FormDialog } from '../parts/form-dialog.tsx';
import { useSession } from '../session/session.ts';

function idFrom(name: string): string {
  return (name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('-');
}

export function NewGroup({ onClose }: Closable): VNode {
  const { me } = useSession();
  const [name, setName] = useState('');
  const [typedId, setTypedId] = useState<string>();
  const [description, setDescription] = useState('');
  const id = (typedId ?? idFrom(name)).trim();

  async function create(client: Grantgraph): Promise<string> {
    await requireFree(client.groups, id);
    const operations: Operation[] = [{ op: 'putGroup', id, name: name.trim(), description: description || undefined }];
    // Only a holder of createGroup becomes the owner unasked, and an administrator need not hold it.
    if (me.administrator && me.subject !== null) {
      operations.push({ op: 'putMember', group: `group:${id}`, member: me.subject, role: 'owner' });
    }
    await client.write(operations);
    go(linkTo(['groups', id]));
    return `Created ${name}.`;
  }

  return (
    <FormDialog title="New group" verb="Create group" write={create} onClose={onClose}>
      <TextField label="Name" required value={name} onChange={setName} />
      <TextField
        label="Id"
        required
        hint="Applications know the group by this. It cannot change."
        value={typedId ?? id}
        onChange={setTypedId}
      />
      <TextField label="Description" rows={3} value={description} onChange={setDescription} />
    </FormDialog>
  );
}

export function EditGroup({ group, onClose }: Closable & { group: GroupItem }): VNode {
  const [name, setName] = useState(group.name ?? '');
  const [description, setDescription] = useState(group.description ?? '');
  const fields = { id: group.id, name: name.trim() || null, description: description || null };
  return (
    <FormDialog
      title="Edit group"
      verb="Save"
      write={(client) => client.groups.put(fields).then(() => 'Saved the group.')}
      onClose={onClose}
    >
      <TextField label="Name" value={name} onChange={setName} />
      <TextField label="Description" rows={3} value={description} onChange={setDescription} />
    </FormDialog>
  );
}
