import { Waypoints } from 'lucide-preact';
import type { VNode } from 'preact';
import { resourceFault } from '../../model/reference.ts';
import { filterBy, useAddress } from '../data/address.ts';
import { isPrincipal } from '../data/lookup.ts';
import { principals, resources } from '../data/search.ts';
import { Field, SelectField } from '../parts/fields.tsx';
import { Heading } from '../parts/heading.tsx';
import { Picker } from '../parts/picker.tsx';
import { Empty } from '../parts/states.tsx';
import { useSession } from '../session/session.ts';
import { Decision } from './decision.tsx';

export function Explain(): VNode {
  const session = useSession();
  const { subject = session.me.subject ?? undefined, resource, action } = useAddress().query;
  const actionsOn = (ref: string | undefined): string[] => [
    ...(ref === undefined ? [] : (session.typeOf(ref)?.actions ?? [])),
  ];
  const asked = action ?? actionsOn(resource)[0];

  return (
    <>
      <Heading title="Explain" about="Why may somebody do this? And if they may not, what is in the way?" />
      <div class="card padded question">
        {session.asksAboutOthers || subject !== session.me.subject ? (
          <Picker
            label="Subject"
            placeholder="A user, group or service"
            search={principals('user', 'group', 'service')}
            accepts={isPrincipal}
            value={subject}
            onPick={({ ref }) => filterBy({ subject: ref })}
          />
        ) : (
          <Field label="Subject" hint="You may ask only about yourself.">
            {(control) => <input type="text" readOnly value={subject} {...control} />}
          </Field>
        )}
        <Picker
          label="Resource"
          placeholder="Search by name or id"
          search={resources}
          accepts={(text) => resourceFault(text) === undefined && session.typeOf(text) !== undefined}
          value={resource}
          onPick={({ ref }) =>
            filterBy({ subject, resource: ref, action: actionsOn(ref).find((one) => one === asked) })
          }
        />
        <SelectField
          label="Action"
          options={actionsOn(resource)}
          any={asked === undefined ? 'None yet' : undefined}
          value={asked ?? ''}
          onChange={(next) => filterBy({ subject, action: next })}
        />
      </div>
      <div class="card" aria-live="polite">
        {subject && resource && asked ? (
          <Decision key={`${subject} ${asked} ${resource}`} subject={subject} action={asked} resource={resource} />
        ) : (
          <Empty
            icon={Waypoints}
            title={resource && !asked ? 'This resource has no actions' : 'Pick a subject and a resource'}
          >
            The answer comes with its path: the groups, the grant and the parents that lead from one to the other.
          </Empty>
        )}
      </div>
    </>
  );
}
