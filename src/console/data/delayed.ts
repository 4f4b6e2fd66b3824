import { useEffect, useState } from 'preact/hooks';

const PAUSE_MS = 200;

/** A value once it has stopped changing, so that typing does not send a request for every key. */
export function useDelayed(value: string): string {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
