import { call, callIfRunning } from '../client/call';
import type { Output } from '../output/output';
import { timeText } from '../output/times';
import { overviewLines, statisticsLines } from '../reports/status';
import type { Command, Invocation } from '../syntax/command';
import { keywordList, spellings } from '../syntax/words';
import { BANNER } from '../system/installation';

const SECTIONS = ['stats', 'config', 'events'] as const;
type Section = (typeof SECTIONS)[number];

const OPTIONS = {
  ZERO: 'zero',
  ALL: 'all',
  CONFIG: 'config',
  EVENTS: 'events',
  STATS: 'stats',
} as const;

/** As init scripts have it for a service that is not running. */
const NOT_RUNNING = 3;

const OFF = ['HourGlass is disabled: its daemon is not running. Run "hourglass enable" as root.'];
const ENDED = [
  'The daemon is not running: it ended without shutting down.',
  'Clocks may still be in force. As root, run "hourglass startup" to take them up',
  'again, or "hourglass shutdown" to end them.',
];

async function showOverview(out: Output): Promise<number | void> {
  const report = await callIfRunning('status', {});
  if (report === null) {
    const endedAbruptly = (await import('../client/start-daemon')).daemonWasStarted();
    out.report('not-running', { endedAbruptly }, () => [BANNER, ...(endedAbruptly ? ENDED : OFF)]);
    return NOT_RUNNING;
  }
  const show = await timeText(out.settings);
  out.report('status', report, () => [BANNER, ...overviewLines(report, show)]);
  out.warn(report.warnings);
}

async function showSection(section: Section, { out, execute }: Invocation): Promise<void> {
  if (section === 'stats') {
    const [report, show] = await Promise.all([call('status', {}), timeText(out.settings)]);
    out.report('status', report, () => statisticsLines(report, show));
  } else {
    await execute(section === 'config' ? ['config'] : ['showlog', 'events']);
  }
}

async function showSections(sections: readonly Section[], invocation: Invocation): Promise<void> {
  const { out } = invocation;
  if (out.json && sections.length > 1) {
    const { readEvents } = await import('../reports/records');
    const report = {
      status: sections.includes('stats') ? await call('status', {}) : undefined,
      config: sections.includes('config') ? await call('config.show', {}) : undefined,
      events: sections.includes('events') ? await readEvents() : undefined,
    };
    return out.report('status.all', report, () => []);
  }
  for (const section of sections) {
    if (section !== sections[0]) out.print('');
    await showSection(section, invocation);
  }
}

export const status: Command = {
  usage: ['status [zero | all | config | events | stats]'],
  details: `Alone, shows whether HourGlass is enabled, your clock, and anything that has gone \
wrong. The exit status is 3 if the daemon is not running. The options combine:

  stats    the calls that asked for the time, and how many were altered
  config   the rules in force, as "config" does
  events   the event log, as "showlog events" does
  all      these three
  zero     sets the call counters to 0, after any report`,
  keywords: spellings(OPTIONS),
  async run(invocation) {
    const { words, out } = invocation;
    const options = keywordList(words, OPTIONS, 'status option');
    if (options.length === 0) return showOverview(out);
    const sections = SECTIONS.filter((each) => options.includes(each) || options.includes('all'));
    await showSections(sections, invocation);
    if (!options.includes('zero')) return;
    const result = await call('status.zero', {});
    if (out.json && sections.length > 0) return;
    out.report('status.zero', result, () => ['The call counters are now 0.']);
  },
};
