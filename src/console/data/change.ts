import { useRef, useState } from 'preact/hooks';
import type { Grantgraph } from '../../client/index.ts';
import { hasCode, useConnection } from '../session/connection.ts';

/** Writes something. Text that it resolves to tells the person what was done. */
export type Write = (client: Grantgraph) => Promise<string | undefined>;

export interface Change {
  busy: boolean;
  error: Error | undefined;
  /** Resolves to whether the write succeeded. */
  run(write: Write): Promise<boolean>;
}

export function useChange(): Change {
  const { client, changed, signOut } = useConnection();
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  // A second click can come before the button is drawn disabled.
  const running = useRef(false);

  async function run(write: Write): Promise<boolean> {
    if (running.current) return false;
    running.current = true;
    setState({ busy: true });
    try {
      changed(await write(client));
      setState({ busy: false });
      return true;
    } catch (error) {
      if (hasCode(error, 'unauthenticated')) signOut(error);
      setState({ busy: false, error: error as Error });
      return false;
    } finally {
      running.current = false;
    }
  }
  return { busy: state.busy, error: state.error, run };
}
