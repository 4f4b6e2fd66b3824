import { useEffect, useState } from 'preact/hooks';

// Every screen, filter and page is in the fragment, so that it can be bookmarked and needs nothing of the server.

export type Parameters = Record<string, string | undefined>;

export interface Address {
  path: string[];
  query: Parameters;
}

export function currentAddress(): Address {
  const [path = '', ...query] = location.hash.slice(1).split('?');
  return {
    path: path.split('/').filter(Boolean).map(decode),
    query: Object.fromEntries([...new URLSearchParams(query.join('?'))].filter(([, value]) => value !== '')),
  };
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export function linkTo(path: readonly string[], query: Parameters = {}): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#/${path.map(encodeURIComponent).join('/')}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`;
}

/** The current address with some parameters changed. */
export function linkWith(changes: Parameters): string {
  const { path, query } = currentAddress();
  return linkTo(path, { ...query, ...changes });
}

export function go(link: string): void {
  location.hash = link;
}

/** Changes the address without adding to the history. */
export function replaceAddress(link: string): void {
  history.replaceState(null, '', location.pathname + link);
  dispatchEvent(new HashChangeEvent('hashchange'));
}

/** Changes filters, which starts again at the first page. */
export function filterBy(changes: Parameters): void {
  replaceAddress(linkWith({ ...changes, cursor: undefined }));
}

export function useAddress(): Address {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setHash(location.hash);
    update();
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);
  return currentAddress();
}
