import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';

export const exit: Command = {
  usage: ['exit'],
  details: 'Ends this run of hourglass, also from within a use file. Clocks stay as they are.',
  run({ name, words, conversation }) {
    noMoreWords(name, words);
    conversation.ended = true;
  },
};
