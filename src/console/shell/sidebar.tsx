import { LogOut, Menu, SunMoon, X } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { linkTo } from '../data/address.ts';
import { Button } from '../parts/button.tsx';
import { Entity, Operator } from '../parts/entity.tsx';
import { Badge } from '../parts/notice.tsx';
import { useConnection } from '../session/connection.ts';
import { useSession } from '../session/session.ts';
import { Brand } from './gate.tsx';
import type { Section } from './sections.ts';
import { switchTheme } from './theme.ts';

export function Sidebar({ sections, current }: { sections: Section[]; current: Section | undefined }): VNode {
  const { signOut } = useConnection();
  const { me, invitations } = useSession();
  // Only a narrow screen folds the menu away.
  const [open, setOpen] = useState(false);
  useEffect(() => setOpen(false), [current?.path]);

  const link = ({ path, title, icon: Icon }: Section): VNode => (
    <a key={path} href={linkTo([path])} aria-current={path === current?.path ? 'page' : undefined}>
      <Icon />
      {title}
      {path === 'groups' && invitations.length > 0 && (
        <Badge tone="warn">
          {invitations.length}
          <span class="spoken"> to accept or decline</span>
        </Badge>
      )}
    </a>
  );
  const administrative = sections.filter((section) => section.administrative);

  return (
    <header class={open ? 'sidebar open' : 'sidebar'}>
      <div class="top">
        <Brand />
        <Button look="quiet" icon={open ? X : Menu} label="Menu" expanded={open} onClick={() => setOpen(!open)} />
      </div>
      <nav aria-label="Sections">
        {sections.filter((section) => !section.administrative).map(link)}
        {administrative.length > 0 && <p class="divider">Administration</p>}
        {administrative.map(link)}
      </nav>
      <div class="account">
        {me.subject === null ? <Operator /> : <Entity of={me.subject} name={me.name} />}
        <div class="row">
          <Button look="quiet" icon={LogOut} onClick={() => signOut()}>
            Sign out
          </Button>
          <Button look="quiet" icon={SunMoon} label="Switch between light and dark" onClick={switchTheme} />
        </div>
      </div>
    </header>
  );
}
