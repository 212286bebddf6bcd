/** The envelope of `--json`. */

/** Changes only when a field is removed or changes its meaning. */
export const JSON_VERSION = 1;

/** JSON allows these unescaped, but a terminal would act on them. */
const UNSAFE = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

export function jsonDocument(report: string, data: object): string {
  const text = JSON.stringify({ version: JSON_VERSION, report, ...data });
  const escape = (character: string): string =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${text.replace(UNSAFE, escape)}\n`;
}
