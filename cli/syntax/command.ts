/** What a command is. Each one is a file in commands/ and a line in table.ts. */

import type { RuleSource } from '../../shared/protocol/rules';
import type { Output } from '../output/output';

export interface Flag {
  /** Names the value in help, as in `--pid PID`. A flag without one is a switch. */
  readonly value?: string;
  readonly describe: string;
  /** What completion offers for the value. */
  readonly takes?: 'file';
}

export type Flags = Readonly<Record<string, Flag>>;

/** What lasts from one command to the next, at the prompt and in `use` files. */
export interface Conversation {
  readonly out: Output;
  /** The `use` files being read, outermost first. */
  readonly openScripts: string[];
  /** What `config read` last accepted, for `config replace`. */
  readRules: RuleSource | null;
  /** Where the command being run came from. */
  source: 'arguments' | 'prompt' | 'pipe';
  /** Set by `exit`. */
  ended: boolean;
}

/** False at the prompt, in a pipe and in a `use` file. */
export function isFromShell({ source, openScripts }: Conversation): boolean {
  return source === 'arguments' && openScripts.length === 0;
}

export interface Invocation {
  /** The command's full name, in lower case. */
  readonly name: string;
  /** What follows the name, less the flags. */
  readonly words: readonly string[];
  /** The values of the flags that take one. */
  readonly values: Readonly<Record<string, string | undefined>>;
  readonly switches: ReadonlySet<string>;
  /** What follows `--`, for a command that starts a program. */
  readonly program: readonly string[] | null;
  readonly out: Output;
  readonly conversation: Conversation;
  /** Every command, for those that describe the others. */
  readonly commands: readonly Entry[];
  /** Runs another command in this conversation. Gives its exit status, or throws a Refusal. */
  readonly execute: (words: readonly string[]) => Promise<number>;
}

export interface Command {
  /** One line for each form, without the leading `hourglass`. */
  readonly usage: readonly string[];
  /** For `help TOPIC`. Paragraphs are wrapped; indented lines are kept as they are. */
  readonly details: string;
  readonly examples?: readonly string[];
  /** Besides `--json` and `--help`, which every command takes. */
  readonly flags?: Flags;
  /** Offered by completion. */
  readonly keywords?: readonly string[];
  /** What completion offers after the first keyword, or at once if there are no keywords. */
  readonly takes?: 'file' | 'command' | 'clock-name';
  /** Takes `-- COMMAND`, and hands its process over to it. */
  readonly startsProgram?: true;
  /** Throws a Refusal to fail. May return an exit status. */
  run(invocation: Invocation): Promise<number | void> | number | void;
}

/** What is known of a command before it is loaded. */
export interface Entry {
  readonly name: string;
  readonly synonyms: readonly string[];
  /** Its heading in `help`. */
  readonly group: string;
  readonly summary: string;
  readonly load: () => Promise<Command>;
}
