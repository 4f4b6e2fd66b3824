import type { ComponentChildren, VNode } from 'preact';
import logo from '../logo.svg';

export function Brand(): VNode {
  return (
    <span class="brand">
      <img src={logo} alt="" width={28} height={28} />
      grantgraph
    </span>
  );
}

/** The page before there is a session. */
export function Gate({ children }: { children: ComponentChildren }): VNode {
  return (
    <main class="gate">
      <Brand />
      <div class="card stack">{children}</div>
    </main>
  );
}
