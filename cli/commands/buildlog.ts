import { counted } from '../../shared/text/phrases';
import { call } from '../client/call';
import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';

export const buildlog: Command = {
  usage: ['buildlog'],
  details: `Writes the call log and the event log anew from the stored records. The earlier text of
each is kept beside it, with ".old" added to its name. Needs root, or "allow logging".`,
  async run({ name, words, out }) {
    noMoreWords(name, words);
    const result = await call('buildlog', {});
    out.report('buildlog', result, () =>
      result.logs.flatMap(({ file, records, oldFile }) => [
        `Rebuilt ${file} from ${counted(records, 'record')}.`,
        ...(oldFile === null ? [] : [`  Its earlier text is in ${oldFile}.`]),
      ]),
    );
  },
};
