import { quote, requireProgram, useSandbox, type Session } from '../harness';
import { follower, frozen, marksIn, reads, shellReads, status } from '../precedence/support';

const SETPRIV = 'setpriv --reuid tester --regid tester --clear-groups';
const SUDO = 'sudo -E -u tester env "PATH=$PATH"';
const SUDOERS = `Defaults use_pty, !fqdn, !syslog, !pam_acct_mgmt, !pam_session
ALL ALL=(ALL) NOPASSWD:SETENV: ALL
`;

type Switch = (command: string) => string;

/** su has a PATH of its own. */
const bySu =
  (su: string): Switch =>
  (command) =>
    `${su} ${quote(`PATH=$OUTER_PATH; ${command}`)}`;
const onTerminal: Switch = (command) =>
  `script -qec ${quote(`${command} >out 2>err`)} /dev/null >/dev/null; ended=$?; cat out; cat err >&2; rm out err; (exit $ended)`;

const IN_SESSION: [string, Switch][] = [
  ['setpriv', (command) => `${SETPRIV} ${command}`],
  ['su', bySu('su tester --session-command')],
  ['sudo', (command) => `${SUDO} ${command}`],
];

const withSwitches = requireProgram('su', 'sudo', 'script');
const sandbox = useSandbox();
let root: Session;

beforeAll(async () => {
  sandbox.write('sudoers', SUDOERS, 0o440);
  await sandbox.run('mount --bind sudoers /etc/sudoers');
  await sandbox.ok(`hourglass clocks create roots ${frozen(2)}`);
});

beforeEach(async () => {
  root = await sandbox.login();
  await root.ok('export OUTER_PATH=$PATH');
});

afterEach(() => root.logout());

async function expectRefusal(session: Session, command: string, cause: RegExp): Promise<void> {
  const { clockCount } = await status(root);
  const stderr = expect.stringMatching(cause);
  expect(await session.run(command)).toEqual({ status: 1, stdout: '', stderr });
  expect((await status(root)).clockCount).toBe(clockCount);
}

describe.each(IN_SESSION)("a user's setdate by %s from root's shell", (_, as) => {
  withSwitches('holds for the next command of that user', async () => {
    expect((await root.run(as(`hourglass setdate ${frozen(2)}`))).stderr).toBe('');
    expect([await reads(root, as('date +%s')), await shellReads(root)]).toEqual([2, 'real']);
  });

  withSwitches("is refused while that shell has root's clock, and changes nothing", async () => {
    await root.ok(`hourglass setdate ${frozen(1)}`);
    const running = await follower(root, SETPRIV);
    const cause = new RegExp(`PID ${root.pid} .* root's setdate in session ${root.pid}`);
    for (const words of [frozen(2), '@roots', 'original']) {
      await expectRefusal(root, as(`hourglass setdate ${words}`), cause);
    }
    expect([await reads(root, as('date +%s')), await running.reads()]).toEqual([1, 1]);
    await running.job.stop();
  });

  withSwitches("holds in the user's own shell, with a warning of where it ends", async () => {
    await root.ok(`hourglass setdate ${frozen(1)}`);
    const input = `hourglass setdate ${frozen(2)} >/dev/null\ndate +%s\necho $EPOCHSECONDS\n`;
    const { stdout, stderr } = await root.run(as('bash --norc'), { input });
    expect([...marksIn(stdout), await shellReads(root)]).toEqual([2, 2, 1]);
    expect(stderr).toMatch(/warning: The clock holds only for PID \d+ \("bash"\).* root's setdate/);
  });
});

test('the prompt outlasts its setdate, and so keeps the clock', async () => {
  await root.ok(`hourglass setdate ${frozen(1)}`);
  const input = `setdate ${frozen(2)}\nrun delta 1 second -- date +%s\n`;
  const { stdout, stderr } = await root.run(`${SETPRIV} hourglass`, { input });
  expect(marksIn(stdout.trim().split('\n').at(-1))).toEqual([3]);
  expect(stderr).toMatch(/warning: The clock holds only for/);
});

test("a shell that hands on one user's clock cannot take another's", async () => {
  await root.ok(`${SETPRIV} hourglass setdate ${frozen(1)}`);
  const asOther = SETPRIV.replaceAll('tester', 'other');
  await expectRefusal(root, `${asOther} hourglass setdate ${frozen(2)}`, /tester's setdate/);
  expect(await reads(root, `${SETPRIV} date +%s`)).toBe(1);
});

test("nor can a shell that is under root's run", async () => {
  const script = `${SETPRIV} hourglass setdate ${frozen(2)}; echo $?; ${SETPRIV} date +%s`;
  const { stdout, stderr } = await root.run(`hourglass run ${frozen(1)} -- bash -c '${script}'`);
  const [ended, seconds] = stdout.trim().split('\n');
  expect([ended, ...marksIn(seconds)]).toEqual(['1', 1]);
  expect(stderr).toMatch(/root's run of PID/);
});

withSwitches('su -c makes a session, which is no use to a lone setdate', async () => {
  const as = bySu('su tester -c');
  const setdate = `hourglass setdate ${frozen(2)}`;
  await expectRefusal(root, as(setdate), /su gave it a session of its own/);
  const { stdout, stderr } = await root.run(as(`${setdate} >/dev/null; date +%s`));
  expect([...marksIn(stdout), stderr]).toEqual([2, '']);
});

withSwitches("a user's clock does not get from one sudo to the next", async () => {
  const other = await sandbox.login({ user: 'other' });
  const setdate = `hourglass setdate ${frozen(2)}`;
  await expectRefusal(other, `${SUDO} ${setdate}`, /setuid program/);
  await expectRefusal(other, onTerminal(`${SUDO} ${setdate}`), /setuid program/);
  expect(await reads(other, `${SUDO} sh -c '${setdate} >/dev/null; date +%s'`)).toBe(2);

  await root.ok('hourglass allow setuid');
  await other.ok(`${SUDO} hourglass setdate ${frozen(3)}`);
  expect(await reads(other, `${SUDO} date +%s`)).toBe(3);
  await root.ok('hourglass disallow setuid');
  await other.logout();
});

withSwitches("root's shell on sudo's own terminal hands a user's clock on", async () => {
  const script = `${SETPRIV} hourglass setdate ${frozen(2)} >/dev/null; ${SETPRIV} date +%s; true`;
  const asRoot = `sudo -E env "PATH=$PATH" bash -c '${script}'`;
  expect(await reads(root, onTerminal(asRoot))).toBe(2);
});

withSwitches("attach holds under root's clock, and is refused across a sudo", async () => {
  await root.ok(`hourglass setdate ${frozen(1)}`);
  const running = await follower(root, SETPRIV);
  const attach = (number: number): string =>
    `hourglass attach ${frozen(number)} --pid ${running.pid}`;
  await root.ok(`${SETPRIV} ${attach(2)}`);
  expect(await running.reads()).toBe(2);
  await expectRefusal(await sandbox.login({ user: 'other' }), `${SUDO} ${attach(3)}`, /setuid/);
  expect(await running.reads()).toBe(2);
  await running.job.stop();
});
