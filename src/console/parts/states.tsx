import { CircleAlert, Lock, type LucideIcon, SearchX } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import type { Answer } from '../data/answer.ts';
import { hasCode } from '../session/connection.ts';
import { Button } from './button.tsx';
import { sentence, type Tone } from './notice.tsx';

interface StateProps {
  icon: LucideIcon;
  tone?: Tone;
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

/** What stands in the place of something that is not there. */
export function Empty({ icon: Icon, tone = 'plain', title, action, children }: StateProps): VNode {
  return (
    <div class="state" role={tone === 'bad' ? 'alert' : undefined}>
      <span class={`avatar round ${tone}`}>
        <Icon />
      </span>
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function NoMatch(): VNode {
  return (
    <Empty icon={SearchX} title="Nothing matches">
      Try other words, or fewer filters.
    </Empty>
  );
}

export function Loading(): VNode {
  return (
    <div class="skeleton" role="status" aria-busy="true">
      <span class="spoken">Loading</span>
      <i />
      <i />
      <i />
    </div>
  );
}

export function Failed({ error, retry }: { error: Error; retry: () => void }): VNode {
  const detail = sentence(error.message);
  if (hasCode(error, 'forbidden', 'not_found')) {
    const hidden = error.code === 'forbidden';
    return (
      <Empty icon={hidden ? Lock : SearchX} title={hidden ? 'You may not see this' : 'Not found'}>
        {detail}
      </Empty>
    );
  }
  return (
    <Empty
      icon={CircleAlert}
      tone="bad"
      title="This could not be loaded"
      action={<Button onClick={retry}>Try again</Button>}
    >
      {detail}
    </Empty>
  );
}

interface AnsweredProps<Value> {
  answer: Answer<Value>;
  children: (value: Value) => ComponentChildren;
}

/** An answer, or that it is on its way, or why it failed. */
export function Answered<Value>({ answer, children }: AnsweredProps<Value>): VNode {
  const { value, error, stale, retry } = answer;
  if (error !== undefined && !stale) return <Failed error={error} retry={retry} />;
  if (value === undefined) return <Loading />;
  return (
    <div class={stale ? 'stale' : undefined} aria-busy={stale}>
      {children(value)}
    </div>
  );
}
