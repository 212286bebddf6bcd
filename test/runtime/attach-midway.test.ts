import { useSandbox } from '../harness';
import { expectReal, expectSince } from '../session/support';
import { AHEAD, reports } from '../waits/support';
import { attach, finished, startUntil } from './support';

interface Child {
  atTarget: boolean;
  status: number;
  interrupted: number;
  next: number;
}

const sandbox = useSandbox();

test.each([
  ["the vDSO's clock_gettime", 'step-into vdso'],
  ["the C library's syscall()", 'step-into libc'],
  ['a static syscall()', 'step-into-static libc'],
  ['a call made of short instructions', 'step-into-static short'],
])('a signal handler may return to any instruction of %s after an attach', async (_, command) => {
  const session = await sandbox.login();
  const job = await startUntil(session, command, 'parked');
  await attach(session, job, AHEAD, '--tree');
  await job.send();
  const children = reports<Child>(await finished(session, job));

  expect(children.some(({ atTarget }) => atTarget)).toBe(true);
  expect(children.filter(({ status }) => status !== 0)).toEqual([]);
  for (const { interrupted, next } of children) {
    // The read that was under way may give either time, but no third.
    if (interrupted < AHEAD) expectReal(interrupted);
    else expectSince(interrupted, AHEAD);
    expectSince(next, AHEAD);
  }
});
