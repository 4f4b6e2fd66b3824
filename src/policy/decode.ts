import { isUtf8 } from 'node:buffer';

export interface Decoded {
  /** Without byte-order marks, and with `\n` ending every line. */
  text: string;
  /** Set when nothing in the file names its encoding, so that the user can be told. */
  assumed?: string;
}

/** The text of a file as editors and spreadsheets save it. Throws if it is not text. */
export function decode(bytes: Buffer): Decoded {
  if (/^(?:504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4))) {
    throw new Error('this is a workbook or an archive; save the sheet as CSV');
  }
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, which has no "€" or "Š".
    text = encoding === 'windows-1252' ? decoder.decode(bytes, { stream: true }) : decoder.decode(bytes);
  } catch {
    throw new Error(`part of this file is ${encoding.toUpperCase()} and part is not; save it again as UTF-8`);
  }
  if (text.includes('\0')) throw new Error('this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8');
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
