import type { LoggingOptions } from '../../shared/protocol/logs';
import { expectKeyword, type Keywords } from '../../shared/text/keywords';
import type { Command } from '../command';
import { call } from '../daemon/client';
import { showLogging } from '../logs/report';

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

A logged call enters the kernel, and so is much slower. Summaries cost a running program nothing.`,
  examples: ['logging exitalt', 'logging none altered'],
  keywords: Object.keys(OPTIONS).map((keyword) => keyword.toLowerCase()),
  async run({ words, out }) {
    const set = words
      .flatMap((word) => word.split(','))
      .filter((word) => word !== '')
      .map((word) => expectKeyword(word, OPTIONS, 'logging option'))
      .reduce<Changes | undefined>((earlier, later) => ({ ...earlier, ...later }), undefined);
    showLogging('logging', await call('logging', { set }), out);
  },
};
