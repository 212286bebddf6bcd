import { Refusal } from '../../shared/refusal';
import { quoted } from '../../shared/text/printable';
import type { Command } from '../command';
import { call } from '../daemon/client';
import { counted } from '../output/layout';

export const buildlog: Command = {
  usage: ['buildlog'],
  details: `Writes the call log and the event log anew from the stored records. The earlier text of
each is kept beside it, with ".old" added to its name. Needs root, or "allow logging".`,
  async run({ words: [stray], out }) {
    if (stray !== undefined) {
      throw new Refusal('bad-usage', `unexpected ${quoted(stray)}`, 'Write "buildlog" alone.');
    }
    const result = await call('buildlog', {});
    out.report('buildlog', result, () =>
      result.logs.flatMap(({ file, records, oldFile }) => [
        `Rebuilt ${file} from ${counted(records, 'record')}.`,
        ...(oldFile === null ? [] : [`  Its earlier text is in ${oldFile}.`]),
      ]),
    );
  },
};
