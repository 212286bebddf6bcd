import type { Command } from '../syntax/command';
import { completions } from '../syntax/completion';

export const complete: Command = {
  usage: ['complete -- [WORD...] PARTIAL'],
  details: `Lists what the last word could be, one a line. The line ":files" asks the shell to \
offer file names too, and ":commands" programs.`,
  async run({ words, out, commands }) {
    const { candidates, also } = await completions(
      words.slice(0, -1),
      words.at(-1) ?? '',
      commands,
    );
    out.print(...candidates, ...(also === undefined ? [] : [`:${also}`]));
  },
};
