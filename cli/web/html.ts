/** Builds HTML in which every interpolated value is text, unless it was itself built here. */

import { printable } from '../../shared/text/printable';

export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | false | null | readonly Content[];

function toSource(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === false || content === null) return '';
  if (typeof content === 'object') return content.map(toSource).join('');
  return printable(String(content)).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function html(literals: TemplateStringsArray, ...contents: Content[]): Html {
  const sources = literals.map(
    (literal, at) => literal.replace(/\s*\n\s*/g, '\n') + toSource(contents[at] ?? null),
  );
  return new Html(sources.join(''));
}
