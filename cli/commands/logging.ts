import type { LoggingOptions } from '../../shared/protocol/logs';
import type { Keywords } from '../../shared/text/keywords';
import { call } from '../client/call';
import { showLogging } from '../reports/logging';
import type { Command } from '../syntax/command';
import { keywordList, spellings } from '../syntax/words';

type Changes = Partial<LoggingOptions>;

const every = (on: boolean): Changes => ({ altered: on, unaltered: on, exit: on, exitalt: on });

const OPTIONS: Keywords<Changes> = {
  NOne: every(false),
  ALL: every(true),
  ALTered: { altered: true },
  UNALTered: { unaltered: true },
  EXIT: { exit: true },
  EXITALT: { exitalt: true },
  NOALTered: { altered: false },
  NOUNALTered: { unaltered: false },
  NOEXIT: { exit: false },
  NOEXITALT: { exitalt: false },
};

export const logging: Command = {
  usage: ['logging [none | all | [no]altered | [no]unaltered | [no]exit | [no]exitalt]...'],
  details: `Chooses what goes into the call log. Options add to those that are on; alone, the
command shows them. Nothing is written until "logdaemon start". Needs root, or "allow logging".

  altered     a record for each call that reads a private clock
  unaltered   a record for each call that reads the system clock
  exitalt     a summary when a process on a private clock ends
  exit        a summary when a process on the system clock ends
  all, none   all four on, or off

While calls are logged, every system call on the machine is slower. Summaries do not cost that.`,
  examples: ['logging exitalt', 'logging none altered'],
  keywords: spellings(OPTIONS),
  async run({ words, out }) {
    const changes = keywordList(words, OPTIONS, 'logging option');
    const set = changes.length === 0 ? undefined : changes.reduce((a, b) => ({ ...a, ...b }));
    await showLogging('logging', await call('logging', { set }), out);
  },
};
