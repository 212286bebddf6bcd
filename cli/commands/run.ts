import { callIfRunning, withNewerParams } from '../client/call';
import { exec } from '../launch/exec';
import { CLOCK_FORMS, CLOCK_KEYWORDS, clockParams } from '../syntax/clock-words';
import type { Command } from '../syntax/command';
import { usageRefusal } from '../syntax/words';
import { inheritedDescriptors, lastArguments } from '../system/inherited';
import { executablePath } from '../system/installation';
import { requireRoot } from '../system/root';

export const run: Command = {
  usage: ['run <clock> -- COMMAND [ARGUMENT...]'],
  details: `Runs one command, and all that it starts, on a private clock. The command gets the \
terminal and the signals, and its exit status is passed on. An ALWAYS rule for the command \
outranks the clock, with a warning. <clock> is one of:

${CLOCK_FORMS}

If no daemon is running, root gets a temporary one. The command then runs in a PID namespace of \
its own, as in "sandbox": it sees only its own processes, and they all end when it does.

The status is 125 if HourGlass fails, 126 if the command cannot be run and 127 if it is not found.`,
  examples: [
    'run 2035-01-01 -- date',
    'run delta 1 year speed 60 -- make check',
    'run warp idle -- npm test',
  ],
  keywords: CLOCK_KEYWORDS,
  startsProgram: true,
  async run(invocation) {
    const { words, program, out } = invocation;
    if (program === null || program.length === 0) {
      throw usageRefusal('run', 'The command is missing: write "run <clock> -- COMMAND".');
    }
    const keptFds = inheritedDescriptors();
    const command = lastArguments(program.length);
    const result = await withNewerParams(
      clockParams(words, invocation),
      { program: program[0] },
      (params) => callIfRunning('run.begin', params, { blocking: true }),
    );
    if (result !== null) {
      out.warn(result.warnings);
      return exec(command, keptFds);
    }
    requireRoot('HourGlass is not enabled, and only root can start its daemon.', 'enable');
    const { enterSandbox } = await import('../launch/sandbox');
    const again = [process.execPath, executablePath(), 'run', ...words, '--', ...command];
    enterSandbox('job', again, keptFds);
  },
};
