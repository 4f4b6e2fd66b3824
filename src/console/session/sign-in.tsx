import { LogIn } from 'lucide-preact';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { Field } from '../parts/fields.tsx';
import { Heading } from '../parts/heading.tsx';
import { Failure } from '../parts/notice.tsx';
import { Gate } from '../shell/gate.tsx';
import { clientWith } from './connection.ts';
import { configuredIssuer, type Issuer, startSignIn } from './oidc.ts';

interface SignInProps {
  /** Why the last session ended, or did not start. */
  reason: Error | undefined;
  onToken: (token: string) => void;
}

export function SignIn({ reason, onToken }: SignInProps): VNode {
  const [issuer, setIssuer] = useState<Issuer>();
  const [token, setToken] = useState('');
  const [error, setError] = useState(reason);
  const [busy, setBusy] = useState(false);
  useEffect(() => void configuredIssuer().then(setIssuer, setError), []);

  function submit(event: Event): void {
    event.preventDefault();
    setBusy(true);
    clientWith(token)
      .me()
      .then(() => onToken(token), setError)
      .finally(() => setBusy(false));
  }

  return (
    <Gate>
      <Heading title="Sign in" about="See what you can reach, and share it." />
      <Failure error={error} />
      {issuer && (
        <Button look="primary" icon={LogIn} onClick={() => startSignIn(issuer).catch(setError)}>
          Continue with single sign-on
        </Button>
      )}
      <form class="stack" onSubmit={submit}>
        <Field label={issuer ? 'Or paste a token' : 'Token'} hint="An administrator can make you one.">
          {(control) => (
            <input
              type="password"
              required
              autocomplete="off"
              value={token}
              onInput={(event) => setToken(event.currentTarget.value)}
              {...control}
            />
          )}
        </Field>
        <Button submit look={issuer ? undefined : 'primary'} disabled={busy}>
          Sign in
        </Button>
      </form>
    </Gate>
  );
}
