import { CircleAlert, Info, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';

export type Tone = 'plain' | 'accent' | 'good' | 'warn' | 'bad';

interface NoticeProps {
  tone?: Tone;
  icon?: LucideIcon;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Notice({ tone = 'plain', icon, action, children }: NoticeProps): VNode {
  const Icon = icon ?? (tone === 'bad' ? CircleAlert : Info);
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon />
      <p>{children}</p>
      {action}
    </div>
  );
}

/** Why something was refused, if it was. */
export function Failure({ error }: { error: Error | undefined }): VNode | null {
  return error ? <Notice tone="bad">{sentence(error.message)}</Notice> : null;
}

/** The API's details start in lower case. One that starts with a reference keeps its spelling. */
export function sentence(detail: string): string {
  return detail.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()).replace(/(?<![.?])$/, '.');
}

export function Badge({ tone = 'plain', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Badges({ words, tone }: { words: readonly string[]; tone?: Tone }): VNode {
  return (
    <span class="badges">
      {words.map((word) => (
        <Badge key={word} tone={tone}>
          {word}
        </Badge>
      ))}
    </span>
  );
}
