/** Writes the macros of man(7), from plain text and from the Markdown of the docs. */

// Not marked-man or remark-man: they set tables of prose with tbl, on which man warns.

import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\e', "'": '\\(aq', '`': '\\(ga' };

export function escape(text: string): string {
  return text
    .replace(/[\\'`]/g, (character) => ESCAPES[character] ?? character)
    .replaceAll('-', '\\-')
    .replace(/[^\n -~]/gu, (character) => {
      const code = character.codePointAt(0) ?? 0;
      return `\\[u${code.toString(16).toUpperCase().padStart(4, '0')}]`;
    })
    .replace(/^\./gm, '\\&.');
}

export const bold = (text: string): string => `\\fB${escape(text)}\\fR`;
export const section = (title: string): string => `.SH ${escape(title.toUpperCase())}`;
export const subsection = (title: string): string => `.SS ${escape(title)}`;
export const paragraph = (roff: string): string => `.PP\n${roff}`;
export const definition = (term: string, meaning: string): string => `.TP\n${term}\n${meaning}`;
export const example = (text: string): string => `.PP\n.RS 2\n.EX\n${escape(text)}\n.EE\n.RE`;

function inline(tokens: readonly Token[] = []): string {
  return (tokens as MarkedToken[])
    .map((token) => {
      if (token.type === 'codespan') return bold(token.text);
      if ('tokens' in token && token.tokens) return inline(token.tokens);
      return escape('text' in token ? token.text : token.raw);
    })
    .join('');
}

/** Prose does not fit a terminal in columns, so each row becomes a definition. */
function table({ header, rows }: Tokens.Table): string {
  const [first = '', ...titles] = header.map((cell) => inline(cell.tokens));
  const definitions = rows.map((row) => {
    const [term = '', ...cells] = row.map((cell) => inline(cell.tokens));
    const isLabelled = titles.length > 1 || first === '';
    const lines = cells.flatMap((cell, column) => {
      if (cell === '') return [];
      return isLabelled ? `\\fI${titles[column]}:\\fR ${cell}` : cell;
    });
    return definition(term, lines.join('\n.br\n'));
  });
  return definitions.join('\n');
}

function block(token: MarkedToken): string {
  switch (token.type) {
    case 'heading':
      return (token.depth === 1 ? section : subsection)(token.text.replaceAll('`', ''));
    case 'paragraph':
      return paragraph(inline(token.tokens));
    case 'code':
      return example(token.text);
    case 'list':
      return token.items.map((item) => `.IP \\(bu 2\n${inline(item.tokens)}`).join('\n');
    case 'table':
      return table(token);
    default:
      throw new Error(`a man page cannot show Markdown's ${token.type}: ${token.raw}`);
  }
}

export function fromMarkdown(markdown: string): string {
  return (Lexer.lex(markdown) as MarkedToken[])
    .filter((token) => token.type !== 'space')
    .map(block)
    .join('\n');
}
