import { render } from 'preact';
import { storeCredentials, takeLinkedToken } from './session/credentials.ts';
import { App } from './shell/app.tsx';
import { applyTheme } from './shell/theme.ts';

function signInByLink(): boolean {
  const token = takeLinkedToken();
  if (token !== undefined) storeCredentials({ token });
  return token !== undefined;
}

signInByLink();
// A link that is pasted into an open console changes only the fragment, and loads nothing.
addEventListener('hashchange', () => signInByLink() && location.reload());
applyTheme();
render(<App />, document.getElementById('app') as HTMLElement);
