import { isUtf8 } from 'node:buffer';
import { Unreadable } from './faults.ts';

export interface Decoded {
  /** Without byte-order marks, and with `\n` ending every line. */
  text: string;
  /** Set when nothing in the file names its encoding, so that the user can be told. */
  assumed?: string;
}

/** The text of a file as editors and spreadsheets save it. Throws if it is not text. */
export function decode(bytes: Buffer): Decoded {
  if (/^(?:504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4))) {
    throw new Unreadable(undefined, 'this is a workbook or an archive; save the sheet as CSV');
  }
  const encoding = encodingOf(bytes);
  if (encoding === 'windows-1252') requireWestern(bytes.toString('latin1'));
  let text: string;
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, which has no "€" or "Š".
    text = encoding === 'windows-1252' ? decoder.decode(bytes, { stream: true }) : decoder.decode(bytes);
  } catch {
    throw new Unreadable(
      undefined,
      `part of this file is ${encoding.toUpperCase()} and part is not; save it again as UTF-8`,
    );
  }
  refuseAt(text, text.indexOf('\0'), 'there is a NUL character here; save the file as plain text in UTF-8');
  // Files that were joined together have a mark at the start of each.
  text = text.replace(/\r\n?/g, '\n').replace(/^\ufeff+/gm, '');
  return encoding === 'windows-1252' ? { text, assumed: 'Windows-1252' } : { text };
}

function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252' {
  const start = bytes.toString('hex', 0, 3);
  // Without a mark, UTF-16 shows by the zero byte of its first, ASCII, character.
  if (start.startsWith('fffe') || bytes[1] === 0) return 'utf-16le';
  if (start.startsWith('feff') || bytes[0] === 0) return 'utf-16be';
  return start === 'efbbbf' || isUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Any bytes decode as Windows-1252, so another encoding would turn into the ids of other people without an error. */
function requireWestern(raw: string): void {
  const utf8 = raw.search(/[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/);
  // Western words have few accented letters in a row, and these six bytes are nothing or next to nothing in them.
  const foreign = raw.search(/[\x80-\xff]{4}|[\x81\x83\x8d\x8f\x90\x9d]/);
  if (utf8 < 0 && foreign < 0) return;
  const stray = [...raw.matchAll(/[\x80-\xff]+/g)].find(([run]) => !isUtf8(Buffer.from(run, 'latin1')));
  refuseAt(raw, stray?.index ?? 0, 'this line is not UTF-8, nor is the file Windows-1252; save it again as UTF-8');
}

function refuseAt(text: string, index: number, cause: string): void {
  if (index >= 0) throw new Unreadable(text.slice(0, index).split(/\r\n?|\n/).length, cause);
}
