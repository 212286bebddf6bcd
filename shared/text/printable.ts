/** Makes text that others control, such as program names and command lines, safe to show. */

import { isUtf8 } from 'node:buffer';

/** Controls, lone surrogates, line breaks, and the marks that reorder or hide what follows. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\ufeff]/gu;
const PLAIN = /^[ -~]*$/;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const LONGEST_QUOTE = 60;

function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}

/** One line of plain text, with escapes such as `\n` and `\x1b`. A second pass changes nothing. */
export function printable(text: string): string {
  if (PLAIN.test(text)) return text;
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return SHORT_ESCAPES[character] ?? (code < 0x80 ? `\\x${hex(code, 2)}` : `\\u${hex(code, 4)}`);
  });
}

/** A user's word as a message shows it: printable, in quotes, and cut when it is long. */
export function quoted(word: string): string {
  const shown = word.length > LONGEST_QUOTE ? `${word.slice(0, LONGEST_QUOTE)}...` : word;
  return `"${printable(shown)}"`;
}

/** Decodes UTF-8, and spells each byte that is not part of a character as `\xff`. */
export function textFromBytes(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  for (let at = 0; at < buffer.length;) {
    const length = [1, 2, 3, 4].find((n) => isUtf8(buffer.subarray(at, at + n)));
    text += length ? buffer.toString('utf8', at, at + length) : `\\x${hex(buffer[at] ?? 0, 2)}`;
    at += length ?? 1;
  }
  return text;
}

/** `a`, `a or b`, `a, b or c`. */
export function alternatives(words: readonly string[]): string {
  return words.length < 2 ? words.join('') : `${words.slice(0, -1).join(', ')} or ${words.at(-1)}`;
}
