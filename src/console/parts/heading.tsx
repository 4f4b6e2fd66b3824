import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

interface HeadingProps {
  title: string;
  about?: ComponentChildren;
  children?: ComponentChildren;
}

/** A screen's title, which also names the browser's tab, and its buttons. */
export function Heading({ title, about, children }: HeadingProps): VNode {
  useEffect(() => {
    document.title = `${title} · grantgraph`;
  }, [title]);
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        {about && <p>{about}</p>}
      </div>
      {children && <div class="row">{children}</div>}
    </div>
  );
}

export function CardHeading({ title, about, children }: HeadingProps): VNode {
  return (
    <div class="heading">
      <div>
        <h2>{title}</h2>
        {about && <p>{about}</p>}
      </div>
      {children && <div class="row">{children}</div>}
    </div>
  );
}

interface TabsProps {
  label: string;
  tabs: readonly { name: string; href: string; current: boolean }[];
}

export function Tabs({ label, tabs }: TabsProps): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ name, href, current }) => (
        <a key={name} href={href} aria-current={current ? 'page' : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}
