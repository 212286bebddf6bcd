import type { Command } from '../command';
import { reportSchema } from '../output/schema';
import { noMoreWords } from '../words';

export const schema: Command = {
  usage: ['schema'],
  details: 'Prints the JSON Schema (draft 7) that the output of every command with --json meets.',
  run({ name, words, out }) {
    noMoreWords(name, words);
    out.write(`${JSON.stringify(reportSchema(), null, 2)}\n`);
  },
};
