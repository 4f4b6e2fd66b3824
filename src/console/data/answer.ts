import { useEffect, useState } from 'preact/hooks';
import type { Grantgraph } from '../../client/index.ts';
import { hasCode, useConnection } from '../session/connection.ts';

export interface Answer<Value> {
  /** While another is on its way, this is the previous one. */
  value: Value | undefined;
  error: Error | undefined;
  /** Whether `value` or `error` belongs to an earlier question. */
  stale: boolean;
  retry(): void;
}

export type Ask<Value> = (client: Grantgraph, call: { signal: AbortSignal }) => Promise<Value>;

/** Asks now, again when `inputs` change, and again after every write. An overtaken answer is dropped. */
export function useAnswer<Value>(ask: Ask<Value>, inputs: readonly unknown[]): Answer<Value> {
  const { client, version, changed, signOut } = useConnection();
  const question = JSON.stringify(inputs);
  const [last, setLast] = useState<{ question?: string; value?: Value; error?: Error }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    ask(client, { signal }).then(
      (value) => signal.aborted || setLast({ question, value }),
      (error: Error) => {
        if (signal.aborted) return;
        if (hasCode(error, 'unauthenticated')) signOut(error);
        else setLast({ question, error });
      },
    );
    return () => controller.abort();
  }, [client, version, question]);
  return { value: last.value, error: last.error, stale: last.question !== question, retry: () => changed() };
}
