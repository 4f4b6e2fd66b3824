export function hasPassed(time: string | undefined): boolean {
  return time !== undefined && Date.parse(time) <= Date.now();
}

/** The local day of an instant, as a date field holds it. No instant gives an empty field. */
export function dayOf(time: string | undefined): string {
  if (time === undefined) return '';
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

export function today(): string {
  return dayOf(new Date().toISOString());
}

/** "Until Friday" includes Friday, so a day stands for its last second. */
export function endOf(day: string): string | undefined {
  const end = new Date(`${day}T23:59:59`);
  if (day === '') return undefined;
  // What is not a date goes to the server as it is, to be refused: it must never become "no end".
  return Number.isNaN(end.getTime()) ? day : end.toISOString();
}

export function showDay(time: string): string {
  return new Date(time).toLocaleDateString(undefined, { dateStyle: 'medium' });
}

export function showTime(time: string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** When the first of these links ends, if any does. */
export function earliest(links: readonly { expiresAt?: string }[]): string | undefined {
  return links.flatMap(({ expiresAt }) => expiresAt ?? []).sort((a, b) => Date.parse(a) - Date.parse(b))[0];
}
