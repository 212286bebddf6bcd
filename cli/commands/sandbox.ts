import { quoted } from '../../shared/text/printable';
import { enterSandbox } from '../launch/sandbox';
import type { Command } from '../syntax/command';
import { usageRefusal } from '../syntax/words';
import { inheritedDescriptors, lastArguments } from '../system/inherited';
import { requireRoot } from '../system/root';

export const sandbox: Command = {
  usage: ['sandbox [-- COMMAND [ARGUMENT...]]'],
  details: `Starts your shell, or the command, as the leader of a new session in a new PID \
namespace. That has its own enabled daemon, an empty temporary HOURGLASS_HOME, and hourglass on \
PATH. No clock or rule in there reaches a process outside. Needs root.

When the command ends, so does everything that it started, and its exit status is passed on. Files \
and the network are the host's: a sandbox confines clocks, not programs.`,
  examples: ['sandbox', "sandbox -- sh -c 'hourglass setdate 2035-01-01; date'"],
  startsProgram: true,
  run({ words, program, out }) {
    if (words[0] !== undefined) {
      throw usageRefusal('sandbox', `Put "--" before the command ${quoted(words[0])}.`);
    }
    requireRoot('Only root can make a sandbox.', 'sandbox');
    const keptFds = inheritedDescriptors();
    if (program?.length) enterSandbox('command', lastArguments(program.length), keptFds);
    out.remark('In a HourGlass sandbox: try "hourglass setdate 2035-01-01". "exit" leaves it.');
    // Debian's prompts show this, which tells the sandbox's shell from the one outside.
    process.env.debian_chroot ||= 'hourglass';
    enterSandbox('shell', [process.env.SHELL || '/bin/sh'], keptFds);
  },
};
