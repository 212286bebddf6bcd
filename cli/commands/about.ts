import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';
import { BANNER, VERSION } from '../system/installation';

const CONTACT = [
  'To report a fault, open an issue where you got HourGlass for Linux, and include:',
  '  the command, what it did and what you expected',
  '  the output of "hourglass version", "hourglass status" and "uname -a"',
  '  the output of "sudo hourglass doctor"',
  '  the last lines of "sudo hourglass showlog events"',
];

export const version: Command = {
  usage: ['version'],
  details: 'Shows the version of HourGlass. Needs no daemon.',
  run({ name, words, out }) {
    noMoreWords(name, words);
    const report = { productVersion: VERSION, nodeVersion: process.versions.node };
    out.report('version', report, () => [BANNER]);
  },
};

export const contact: Command = {
  usage: ['contact'],
  details: 'Says how to report a fault, and what to include.',
  run({ name, words, out }) {
    noMoreWords(name, words);
    out.report('contact', { lines: CONTACT }, () => CONTACT);
  },
};

export const install: Command = {
  usage: ['install [LICENCE...]'],
  details: 'On HP-UX this installed a licence. Here it changes nothing, so old scripts run on.',
  run({ out }) {
    out.report('install', { licenceNeeded: false }, () => [
      'No licence is needed: HourGlass for Linux is free software, under the MIT License.',
    ]);
  },
};
