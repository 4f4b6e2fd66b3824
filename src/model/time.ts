import { quote } from './errors.ts';

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d:\d\d)(?:\.(\d+))?([Zz]|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** Milliseconds since 1970, or NaN. Finer digits are dropped, so nothing ends later than was asked. */
export function parseTime(text: string): number {
  const [, date, time, fraction = '', offset = ''] = RFC_3339.exec(text) ?? [];
  if (date === undefined) return Number.NaN;
  // Date.parse rolls 30 February over into March.
  const wall = Date.parse(`${date}T${time}Z`);
  if (Number.isNaN(wall) || !formatTime(wall).startsWith(`${date}T${time}`)) return Number.NaN;
  const instant = Date.parse(`${date}T${time}.${fraction.padEnd(3, '0').slice(0, 3)}${offset.toUpperCase()}`);
  return instant >= EARLIEST && instant <= LATEST ? instant : Number.NaN;
}

export function formatTime(instant: number): string {
  return new Date(instant).toISOString();
}

export function timeFault(text: string): string | undefined {
  if (!Number.isNaN(parseTime(text))) return undefined;
  return `${quote(text)} is not a real date and time with an offset, such as 2027-06-30T17:00:00Z`;
}
