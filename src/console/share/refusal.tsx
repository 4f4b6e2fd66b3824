import type { VNode } from 'preact';
import type { Grantgraph, GrantgraphError } from '../../client/index.ts';
import { rightOf } from '../../model/facts.ts';
import { useAnswer } from '../data/answer.ts';
import { useDelayed } from '../data/delayed.ts';
import { earliest, showDay, showTime } from '../data/time.ts';
import { Button } from '../parts/button.tsx';
import { Name } from '../parts/entity.tsx';
import { Failure, Notice } from '../parts/notice.tsx';
import { hasCode } from '../session/connection.ts';
import { useSession } from '../session/session.ts';
import type { GrantChange } from './draft.ts';
import type { Target } from './limits.ts';

/** An end with which a subject's refused grant would be accepted. */
export interface Remedy {
  subject: string;
  end: string;
}

interface Refused {
  error: Error;
  remedy?: Remedy;
}

/** Why the sidecar would refuse these changes, by a dry run. Only it knows how long the sharer's own rights last. */
export function useRefusal(target: Target | undefined, changes: GrantChange[]): Refused | undefined {
  const sharer = useSession().me.subject;
  const current = JSON.stringify(changes);
  const settled = useDelayed(current);
  const { value, stale } = useAnswer(
    async (client): Promise<Refused | undefined> => {
      const tried: GrantChange[] = JSON.parse(settled);
      const error = tried.length === 0 ? undefined : await dryRun(client, tried);
      if (error === undefined) return undefined;
      const change = tried[Number(error.pointer?.split('/')[2])];
      return {
        error,
        remedy: target && sharer && change ? await remedyFor(client, sharer, target, change) : undefined,
      };
    },
    [settled],
  );
  return stale || settled !== current ? undefined : value;
}

function dryRun(client: Grantgraph, changes: GrantChange[]): Promise<GrantgraphError | undefined> {
  return client.write(changes, { dryRun: true }).then(
    () => undefined,
    (error: unknown) => {
      if (hasCode(error, 'forbidden', 'read_only')) return error;
      throw error;
    },
  );
}

/** Tries the grant again, ending when the first link on the sharer's own paths does. */
async function remedyFor(
  client: Grantgraph,
  sharer: string,
  { resource, type }: Target,
  change: GrantChange,
): Promise<Remedy | undefined> {
  if (change.op !== 'putGrant' || type.requires.share === undefined) return undefined;
  const needed = [type.requires.share, ...(type.rights.get(rightOf(change)) ?? [])];
  const answers = await Promise.all(needed.map((action) => client.explain({ subject: sharer, action, resource })));
  const end = earliest(answers.flatMap(({ path = [] }) => path));
  if (end === undefined || (await dryRun(client, [{ ...change, expiresAt: end }]))) return undefined;
  return { subject: change.subject, end };
}

export function RefusalNotice({ error, remedy, onRemedy }: Refused & { onRemedy: (remedy: Remedy) => void }): VNode {
  if (remedy === undefined) return <Failure error={error} />;
  return (
    <Notice tone="bad" action={<Button onClick={() => onRemedy(remedy)}>End on {showDay(remedy.end)}</Button>}>
      Your own access has an end, and what you give may not outlast it. You can give this to{' '}
      <Name of={remedy.subject} /> until {showTime(remedy.end)}.
    </Notice>
  );
}
