const MINUTE_MS = 60_000;

/** So many log entries a minute for each source, so that none can fill the disk. */
export class Allowance<Source> {
  private readonly taken = new Map<Source, number>();
  private endMs = 0;

  constructor(private readonly perMinute: number) {}

  /** `last` is granted, and is the moment to say that the rest will be left out. */
  take(source: Source): 'granted' | 'last' | 'refused' {
    if (performance.now() > this.endMs) {
      this.taken.clear();
      this.endMs = performance.now() + MINUTE_MS;
    }
    const count = (this.taken.get(source) ?? 0) + 1;
    this.taken.set(source, count);
    return count < this.perMinute ? 'granted' : count === this.perMinute ? 'last' : 'refused';
  }
}
