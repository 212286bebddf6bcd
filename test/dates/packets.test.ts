import { requireProgram, useSandbox } from '../harness';
import { attach, finished, limited, sessionAt, startUntil, useClocks } from '../runtime/support';
import { AHEAD, BEHIND } from '../waits/support';
import { expectAbout, expectAgreement } from './support';

const sandbox = useSandbox();
const clocks = useClocks(sandbox);

describe.each(['packet-times', 'packet-times-musl'])('a recvmsg of %s that waits', (program) => {
  test('gets a private stamp once a clock is attached', async () => {
    const session = await sandbox.login();
    const job = await startUntil(session, `${program} wait`, 'ready');
    await attach(session, job, BEHIND);
    await job.send();
    expectAgreement(await finished(session, job), BEHIND);
  });

  test('follows a change of its clock', async () => {
    const session = await sessionAt(sandbox, BEHIND);
    const job = await startUntil(session, `${program} wait`, 'ready');
    await session.ok(`hourglass setdate @${AHEAD}`);
    await job.send();
    expectAgreement(await finished(session, job), AHEAD);
  });
});

requireProgram('ping', 'ip')('ping sees true round trips', async () => {
  const inside = 'ip link set lo up && ping -D -n -c 2 -i 0.2 127.0.0.1 2>&1';
  for (const { session, start } of Object.values(clocks)) {
    const output = await session.ok(limited(`unshare --net sh -c '${inside}'`));
    const replies = [...output.matchAll(/^\[(\d+)\.\d+\] .* time=([\d.]+) ms$/gm)];
    expect(output).not.toMatch(/time of day goes back/);
    expect(replies).toHaveLength(2);
    for (const [, seconds, ms] of replies) {
      expectAbout(seconds, start);
      expect(Number(ms)).toBeLessThan(20_000);
    }
  }
});
