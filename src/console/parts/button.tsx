import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';

interface ButtonProps {
  look?: 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
  /** The full name, where the visible text is absent or is the same in every row. */
  label?: string;
  href?: string;
  submit?: boolean;
  disabled?: boolean;
  expanded?: boolean;
  onClick?: () => void;
  children?: ComponentChildren;
}

/** A button, or with `href` a link that looks like one. */
export function Button({ look, icon: Icon, label, href, submit, expanded, children, ...rest }: ButtonProps): VNode {
  const shared = { class: `button ${look ?? ''}`, 'aria-label': label, title: children ? undefined : label };
  const content = [Icon && <Icon key="icon" />, children];
  if (href !== undefined) {
    return (
      <a href={href} {...shared}>
        {content}
      </a>
    );
  }
  return (
    <button type={submit ? 'submit' : 'button'} aria-expanded={expanded} {...shared} {...rest}>
      {content}
    </button>
  );
}
