import { useSandbox, type Session } from '../harness';
import { sessionAt } from '../runtime/support';
import { expectReal, expectSince } from '../session/support';
import { AHEAD, BEHIND } from '../waits/support';
import { faultOf, withRings } from './sandbox-support';

const NODE_SCRIPT = `
  const fs = require("fs");
  fs.promises.writeFile("made", "text").then(() => fs.promises.stat("made")).then((facts) => {
    console.log(Math.floor(facts.mtimeMs / 1000));
    process.stdin.resume();
  });`;

const sandbox = useSandbox();

/** Its first line, once it is known to have no fault. */
async function firstLine(session: Session, command: string): Promise<string> {
  const job = await session.start(command);
  const line = await job.nextLine();
  expect(await faultOf(session, job)).toBeNull();
  await job.stop();
  return line;
}

describe.each([AHEAD, BEHIND])('at @%d', (start) => {
  let session: Session;

  beforeAll(async () => {
    session = await sessionAt(sandbox, start);
  });

  withRings.each(['ring-request', 'ring-request-static'])('%s gets private times', async (name) => {
    expectSince(await firstLine(session, `${name} statx plain`), start);
  });

  withRings.each([0, 1])('so does Node, with UV_USE_IO_URING=%d', async (use) => {
    const command = `env UV_USE_IO_URING=${use} node -e '${NODE_SCRIPT}'`;
    expectSince(await firstLine(session, command), start);
  });

  withRings('a statx that fails is no fault', async () => {
    const job = await session.start('ring-oddities');
    await job.waitFor(/no such file: ENOENT\nno folder: ENOTDIR\n[^]*^done$/m);
    expect(await faultOf(session, job)).toBeNull();
  });

  withRings("libuv's polled ring is refused, and another is not", async () => {
    expect(await firstLine(session, 'ring-request monotonic libuv')).toBe('EPERM');
    expect(await firstLine(session, 'ring-request monotonic polled')).toBe('ETIME');
  });
});

withRings('with "files real" every ring is left alone', async () => {
  const session = await sandbox.login();
  await session.ok(`hourglass setdate @${AHEAD} files real`);
  expectReal(await firstLine(session, 'ring-request statx plain'));
  expectReal(await firstLine(session, 'ring-request statx polled'));
  expect(await firstLine(session, 'ring-request monotonic libuv')).toBe('ok');
});
