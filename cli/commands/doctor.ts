import { counted } from '../../shared/text/phrases';
import { examineHost } from '../doctor/examine';
import type { DoctorReport, Finding } from '../json/doctor';
import { table } from '../output/layout';
import type { Command } from '../syntax/command';
import { noMoreWords } from '../syntax/words';
import { requireRoot } from '../system/root';

function verdict({ usable, findings }: DoctorReport): string {
  if (!usable) return 'HourGlass does not work on this host.';
  const gaps = findings.filter(({ outcome }) => outcome === 'not-covered').length;
  return gaps === 0
    ? 'HourGlass covers everything that this host offers.'
    : `HourGlass works on this host, with ${counted(gaps, 'gap')}.`;
}

function render(report: DoctorReport): string[] {
  const findings = table<Finding>(
    [
      { title: 'CHECK', cell: ({ title }) => title },
      { title: 'RESULT', cell: ({ outcome }) => outcome.replace('not-covered', 'NOT COVERED') },
      { title: 'REASON', cell: ({ reason }) => reason },
    ],
    report.findings,
  );
  const host = `Linux ${report.kernel}, lockdown ${report.lockdown ?? 'unknown'}`;
  return [host, '', ...findings, '', verdict(report)];
}

export const doctor: Command = {
  usage: ['doctor'],
  details: `Tries every time read and timed wait on a past, a frozen and a future clock, starts
programs side by side, and says what is covered on this host and why. It works in a sandbox of its
own, so it changes no other process's time, and HourGlass need not be enabled. Needs root. "test" is
a synonym.

  covered       behaved on every clock
  NOT COVERED   misbehaved, as the reason says
  unavailable   this host offers it to no program

The exit status is 0 when nothing is NOT COVERED, and 1 otherwise.`,
  async run({ name, words, out }) {
    noMoreWords(name, words);
    requireRoot('Only root can load the BPF programs that doctor tries.', 'doctor');
    const report = await examineHost();
    out.report('doctor', report, () => render(report));
    return report.complete ? 0 : 1;
  },
};
