/** A failure that the user can act on. Anything else that is thrown is a fault of ours. */
export class Refusal extends Error {
  constructor(
    /** Stable and kebab-case, for programs: `not-enabled`. */
    readonly code: string,
    /** The cause, in one line. */
    message: string,
    /** What would work instead. */
    readonly mend?: string,
  ) {
    super(message);
    this.name = 'Refusal';
  }
}
