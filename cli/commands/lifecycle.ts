/** Turning HourGlass on and off. */

import { counted } from '../../shared/text/phrases';
import { call, callIfRunning } from '../client/call';
import { daemonWasStarted, ensureDaemon } from '../client/start-daemon';
import type { Output } from '../output/output';
import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';

function reportNotRunning(out: Output): void {
  out.report('not-running', { endedAbruptly: false }, () => [
    'HourGlass is disabled already: its daemon is not running.',
  ]);
}

export const enable: Command = {
  usage: ['enable [--observe-all] [--watch-calls]'],
  details: `Starts the daemon if need be, loads the default hgconfig, and returns when clocks can \
be set. Needs root, or "allow control" and a running daemon. If hgconfig has errors, HourGlass \
stays as it was.`,
  flags: {
    'observe-all': { describe: 'Also count the calls of processes that have no private clock' },
    'watch-calls': { describe: 'Catch the time calls of generated code; slows the machine' },
  },
  async run({ name, words, switches, out }) {
    noMoreWords(name, words);
    const started = await ensureDaemon(name);
    const params = {
      ...(switches.has('observe-all') && { observeAll: true }),
      ...(switches.has('watch-calls') && { watchCalls: true }),
    };
    const result = await call('enable', params).catch(async (error: unknown) => {
      // A daemon that came back enabled after a crash is keeping clocks, and must stay.
      if (started && (await callIfRunning('status', {}))?.enabled === false) {
        await callIfRunning('shutdown', {}, { untilClosed: true });
      }
      throw error;
    });
    const { file, count } = result.rules;
    const rules = file === null ? 'no rules' : `${counted(count, 'rule')} from ${file}`;
    const state = result.changed || started ? 'enabled' : 'enabled already';
    out.warn(result.warnings);
    out.report('enable', result, () => [`HourGlass is ${state}, with ${rules}.`]);
  },
};

export const disable: Command = {
  usage: ['disable'],
  details: `Returns every process to the real time. The daemon runs on, and gives no clock until \
"enable". Needs root or "allow control".`,
  async run({ name, words, out }) {
    noMoreWords(name, words);
    if (!daemonWasStarted()) return reportNotRunning(out);
    await ensureDaemon(name);
    const result = await call('disable', {});
    out.report('disable', result, () => [
      result.changed
        ? 'HourGlass is disabled: every process has the real time.'
        : 'HourGlass is disabled already.',
    ]);
  },
};

export const startup: Command = {
  usage: ['startup'],
  details: `Starts the daemon, without enabling HourGlass. After a crash it takes up the clocks, \
rules and settings that were in force. Needs root.`,
  async run({ name, words, out }) {
    noMoreWords(name, words);
    const started = await ensureDaemon(name);
    const result = await call('startup', {});
    out.report('startup', result, () => [
      `The daemon ${started ? 'has started' : 'is running already'} (PID ${result.pid}).`,
      result.enabled ? 'HourGlass is enabled.' : 'HourGlass is disabled until "hourglass enable".',
    ]);
  },
};

export const shutdown: Command = {
  usage: ['shutdown'],
  details: `Returns every process to the real time, unloads everything from the kernel and ends \
the daemon. Needs root.`,
  async run({ name, words, out }) {
    noMoreWords(name, words);
    if (!daemonWasStarted()) return reportNotRunning(out);
    await ensureDaemon(name);
    const result = await call('shutdown', {}, { untilClosed: true });
    out.report('shutdown', result, () => [
      'HourGlass is shut down: every process has the real time.',
    ]);
  },
};
