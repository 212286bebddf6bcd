import { reportSchema } from '../json/schema';
import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';

export const schema: Command = {
  usage: ['schema'],
  details: 'Prints the JSON Schema (draft 7) that the output of every command with --json meets.',
  run({ name, words, out }) {
    noMoreWords(name, words);
    out.write(`${JSON.stringify(reportSchema(), null, 2)}\n`);
  },
};
