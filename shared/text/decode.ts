/** Turns a file into lines, however an editor saved it. Serves hgconfig and `use` files alike. */

import { isUtf8 } from 'node:buffer';
import { Refusal } from '../refusal';

/** Where Windows-1252 differs from Latin-1 in the marks that word processors put in. */
const WINDOWS_MARKS: Readonly<Record<string, string>> = {
  '\x91': '‘',
  '\x92': '’',
  '\x93': '“',
  '\x94': '”',
  '\x96': '–',
  '\x97': '—',
};
const LINE_END = /\r{0,2}\n|\r/;

function notText(reason: string): Refusal {
  const cause = `This is not a text file: ${reason}.`;
  return new Refusal('not-text', cause, 'Save it as plain text, in UTF-8.');
}

/** Without a byte-order mark, UTF-16 shows in the zero bytes of its ASCII characters. */
function utf16Order(bytes: Buffer): 'little' | 'big' | null {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  let oddLead = 0;
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    oddLead += Number(bytes[at + 1] === 0) - Number(bytes[at] === 0);
  }
  if (Math.abs(oddLead) * 8 <= bytes.length) return null;
  return oddLead > 0 ? 'little' : 'big';
}

function decodeUtf16(bytes: Buffer, order: 'little' | 'big'): string {
  // A Unix tool may have added a one-byte newline; any other odd byte means a cut-off file.
  const odd = bytes.length % 2;
  if (odd === 1 && bytes.at(-1) !== 0x0a) throw notText('it starts as UTF-16, and is cut off');
  const units = Buffer.from(bytes.subarray(0, bytes.length - odd));
  return (order === 'big' ? units.swap16() : units).toString('utf16le');
}

/** Line by line, since one Latin-1 comment must not garble the UTF-8 names on other lines. */
function decodeEightBit(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(/^\xef\xbb\xbf|[^\r\n]+/g, (line) => {
    const raw = Buffer.from(line, 'latin1');
    if (isUtf8(raw)) return raw.toString();
    return line.replace(/[\x91-\x97]/g, (mark) => WINDOWS_MARKS[mark] ?? mark);
  });
}

/** Reads UTF-8, UTF-16 and Latin-1. Refuses a file that is not text. */
export function decodeText(content: Uint8Array): string {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const order = utf16Order(bytes);
  const text = order === null ? decodeEightBit(bytes) : decodeUtf16(bytes, order);
  const zero = text.indexOf('\0');
  if (zero >= 0) throw notText(`line ${splitLines(text.slice(0, zero + 1)).length} holds a NUL`);
  // DOS editors end a file with Ctrl-Z; joined files have a byte-order mark in the middle.
  return (text.endsWith('\x1a') ? text.slice(0, -1) : text).replaceAll('\ufeff', '');
}

/** Every line, blank ones too, so that line N is at index N - 1. */
export function splitLines(text: string): string[] {
  const lines = text.split(LINE_END);
  return lines.at(-1) === '' ? lines.slice(0, -1) : lines;
}
