/** Clocks for what is running already. */

import { stepNumber } from '../../shared/precedence';
import { resolve } from 'node:path';
import type { Target } from '../../shared/protocol/clocks';
import { countedProcesses } from '../../shared/text/phrases';
import { call } from '../client/call';
import { changeLines } from '../output/times';
import { CLOCK_FORMS, CLOCK_KEYWORDS, clockParams } from '../syntax/clock-words';
import type { Command, Flags, Invocation } from '../syntax/command';
import { noMoreWords, processId, usageRefusal } from '../syntax/words';

const TARGET_FLAGS: Flags = {
  pid: { value: 'PID', describe: 'A process' },
  tree: { describe: "With --pid, the process's running descendants too" },
  cgroup: { value: 'PATH', describe: 'A cgroup v2 and those below it', takes: 'file' },
  unit: { value: 'NAME', describe: 'The cgroup of a systemd unit' },
};

function readTarget({ name, values, switches }: Invocation): Target {
  const { pid, cgroup, unit } = values;
  if ([pid, cgroup, unit].filter((value) => value !== undefined).length !== 1) {
    throw usageRefusal(name, 'Give exactly one of --pid, --cgroup and --unit.');
  }
  if (pid !== undefined) return { pid: processId(pid), tree: switches.has('tree') };
  if (switches.has('tree')) throw usageRefusal(name, '--tree goes only with --pid.');
  if (cgroup === undefined) return { unit: unit ?? '' };
  // Any other relative path starts at the root of the cgroup hierarchy.
  return { cgroup: /^\.\.?(\/|$)/.test(cgroup) ? resolve(cgroup) : cgroup };
}

export const attach: Command = {
  usage: [
    'attach <clock> --pid PID [--tree]',
    'attach <clock> --cgroup PATH',
    'attach <clock> --unit NAME',
  ],
  details: `Gives running processes a clock, with no restart; what they start later has it too. A \
cgroup's clock also reaches whatever joins the cgroup later, as "docker exec" does. In the order \
of precedence --pid stands with setdate, at step ${stepNumber('ancestor')}, and a cgroup comes right \
after. <clock> is one of:

${CLOCK_FORMS}`,
  examples: ['attach 2035-01-01 --pid 4312 --tree', 'attach @billing --unit postgresql'],
  flags: TARGET_FLAGS,
  keywords: CLOCK_KEYWORDS,
  async run(invocation) {
    const { words, out } = invocation;
    const params = { ...clockParams(words, invocation), target: readTarget(invocation) };
    const result = await call('attach', params);
    const attached = countedProcesses(result.clock.processCount);
    out.report('attach', result, () => [...changeLines(result), `Attached ${attached}.`]);
    out.warn(result.warnings);
  },
};

export const detach: Command = {
  usage: ['detach --pid PID [--tree]', 'detach --cgroup PATH', 'detach --unit NAME'],
  details: 'Undoes "attach". The processes go back to the clock that they would have without it.',
  flags: TARGET_FLAGS,
  async run(invocation) {
    const { name, words, out } = invocation;
    noMoreWords(name, words);
    const result = await call('detach', { target: readTarget(invocation) });
    const detached = countedProcesses(result.processCount);
    out.report('detach', result, () => [`Detached ${detached}.`]);
    out.warn(result.warnings);
  },
};
