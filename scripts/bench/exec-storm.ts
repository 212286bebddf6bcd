import type { Benchmark } from './benchmark';
import { thousands } from './compare';
import { Conditions, expectedSeconds } from './conditions';

type Outcome = Record<'right' | 'wrong' | 'stops' | 'failed', number>;

const BUSY_LOOPS = 'for _ in $(seq $((2 * $(nproc)))); do (while :; do :; done) & done';

export const execStorm: Benchmark = {
  name: 'exec-storm',
  onRequest: true,
  async *run({ sandbox, scaled }) {
    const under = new Conditions(sandbox);
    const execs = scaled(100_000);
    for (const load of ['idle', 'loaded']) {
      if (load === 'loaded') await sandbox.ok(BUSY_LOOPS);
      const now = expectedSeconds(true);
      const storm = `start-many-static exec ${execs} ${now - 86_400} ${now + 86_400}`;
      const { right, wrong, stops, failed }: Outcome = JSON.parse(
        await under.privateClock((session) => session.ok(storm, { timeoutMs: 3_600_000 })),
      );
      yield {
        work: `${thousands(execs)} execs, ${load}`,
        hourglass: `${wrong} wrong, ${stops} stops, ${failed} failed`,
        target: 'none wrong; 1 stop in 1,000',
        met: right === execs && stops <= execs / 1000,
      };
    }
  },
};
