import type { Child } from './child';

/** A connection to a running server. */
export interface Client {
  /** Has the server do a little work, checks the result, and gives the server's time in seconds. */
  work(): Promise<number>;
  /** The same, in a process or thread that the server starts for it. */
  workAfresh(): Promise<number>;
  /** Asks the server to end. */
  shutDown(): Promise<void>;
}

export interface Server {
  readonly name: string;
  /** Shell text, run once, that fills the directory of which each round gets a copy. */
  readonly preparation: string;
  /** In its output, a sign that it or a child crashed. */
  readonly crash: RegExp;
  command(directory: string): string[];
  connect(server: Child, directory: string): Promise<Client>;
}
