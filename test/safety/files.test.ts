import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { eventually, useSandbox, type Session } from '../harness';
import { frozen, reads, refusal, shellReads, status } from '../precedence/support';
import { eventLog, helpers, kill } from './support';

const sandbox = useSandbox({ enabled: false }, 'each');
let root: Session;

const warnings = async (): Promise<string[]> =>
  (await status(root)).warnings.map(({ code }) => code);

beforeEach(async () => {
  root = await sandbox.login();
});

test('no other user can write any file, or read the stores, whatever the umask', async () => {
  await root.ok('umask 0; hourglass', {
    input: 'enable\nlogging all\nlogdaemon start\nbuildlog\n',
  });
  const modes = readdirSync(sandbox.home).map(
    (name) => [name, statSync(`${sandbox.home}/${name}`).mode & 0o777] as const,
  );
  expect(modes.filter(([, mode]) => mode & 0o022)).toEqual([['hourglass.sock', 0o666]]);
  expect(modes.filter(([name, mode]) => name.includes('.db') && mode !== 0o600)).toEqual([]);
  expect(modes.map(([name]) => name)).toEqual(expect.arrayContaining(['state.db', 'records.db']));
});

test('a HOURGLASS_HOME or an hgconfig that others can write is refused', async () => {
  sandbox.write('../home/hgconfig', '');
  const spoilers = {
    'chmod 777 $HOURGLASS_HOME': 'unsafe-mode',
    'chown tester $HOURGLASS_HOME': 'unsafe-owner',
    'chmod 664 $HOURGLASS_HOME/hgconfig': 'unsafe-mode',
    'chown tester $HOURGLASS_HOME/hgconfig': 'unsafe-owner',
  };
  for (const [spoil, code] of Object.entries(spoilers)) {
    await root.ok(spoil);
    const error = await refusal(root, 'enable');
    expect(error.code).toBe(code);
    await root.ok(error.mend.replace('Run: ', ''));
  }
  await root.ok('hourglass enable');
  sandbox.write('open', '', 0o666);
  expect((await refusal(root, 'config load open')).code).toBe('unsafe-mode');
});

test('a second daemon is refused, with the same folder or another, and the first is unharmed', async () => {
  await root.ok(`hourglass enable && hourglass setdate ${frozen(1)}`);
  const { daemon } = await helpers(root);
  const second = await root.run(`node ${sandbox.checkout}/build/lib/daemon.js`);
  expect(second).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`already running (PID ${daemon})`),
  });
  const elsewhere = await root.run('HOURGLASS_HOME=$PWD/second hourglass enable');
  expect(elsewhere.stderr).toMatch(/already enabled in this PID namespace/);
  expect([(await helpers(root)).daemon, await reads(root)]).toEqual([daemon, 1]);
});

test('of several enables at once, all succeed and one daemon is left', async () => {
  await root.ok('seq 4 | xargs -P4 -I{} hourglass enable');
  expect(await root.ok('pgrep -fc "[d]aemon.js"')).toBe('1');
});

test('a damaged store is set aside untouched, and its processes return to the real time', async () => {
  await root.ok(`hourglass enable && hourglass setdate ${frozen(1)}`);
  const damage = 'not a database '.repeat(1000);
  for (const count of [1, 2]) {
    await kill(root, (await helpers(root)).daemon);
    await root.ok('rm -f $HOURGLASS_HOME/state.db-*; cat >$HOURGLASS_HOME/state.db', {
      input: damage,
    });
    await root.ok('hourglass startup');
    const aside = readdirSync(sandbox.home).filter((name) => name.startsWith('state.db.damaged'));
    expect(aside.map((name) => sandbox.read(`../home/${name}`))).toEqual(Array(count).fill(damage));
  }
  expect([await shellReads(root), await reads(root)]).toEqual(['real', 'real']);
  expect(await warnings()).toContain('store-damaged');
  expect(await eventLog(root)).toContain('set aside');
  await root.ok(`hourglass enable && hourglass setdate ${frozen(2)}`);
  expect(await reads(root)).toBe(2);
});

test('on a full disk commands still work and warn, and are saved once there is room', async () => {
  await root.ok('mount -t tmpfs -o size=2m,mode=755 none $HOURGLASS_HOME && hourglass enable');
  await root.run('cat /dev/zero >$HOURGLASS_HOME/filler');
  await root.ok(`hourglass setdate ${frozen(1)} && hourglass criteria noirule`);
  expect(await reads(root)).toBe(1);
  expect(await warnings()).toContain('store-unsaved');

  await root.ok('rm $HOURGLASS_HOME/filler');
  expect(await warnings()).not.toContain('store-unsaved');
  await kill(root, (await helpers(root)).daemon);
  await root.ok('hourglass startup');
  expect([await reads(root), (await status(root)).criteria.irule]).toEqual([1, false]);
});

test('a first start on a full disk is refused with the cause', async () => {
  await root.ok('mount -t tmpfs -o size=64k,mode=755 none $HOURGLASS_HOME');
  await root.run('cat /dev/zero >$HOURGLASS_HOME/filler');
  expect(await refusal(root, 'enable')).toMatchObject({
    code: 'store-unavailable',
    mend: expect.stringContaining('room'),
  });
});

test('a store of a newer format is refused, and left as it is', async () => {
  await root.ok('hourglass startup && hourglass shutdown');
  const path = `${sandbox.home}/state.db`;
  const bytes = readFileSync(path);
  const USER_VERSION_AT = 60;
  bytes.writeUInt32BE(bytes.readUInt32BE(USER_VERSION_AT) + 1, USER_VERSION_AT);
  writeFileSync(path, bytes);
  expect((await refusal(root, 'startup')).code).toBe('store-too-new');
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test("SIGHUP does not end the daemon, and SIGUSR1 does not open Node's debugger", async () => {
  const { pid } = await root.json('hourglass startup --json');
  const sockets = () => root.ok(`find /proc/${pid}/fd -lname 'socket:*' | wc -l`);
  await root.ok(`kill -HUP ${pid} && kill -USR1 ${pid}`);
  expect((await helpers(root)).daemon).toBe(pid);
  await eventually(async () => expect(await sockets()).toBe('1'));
});
