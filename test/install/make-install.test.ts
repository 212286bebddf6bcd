import { checkout, eventually, requireProgram, useSandbox } from '../harness';
import { TRY_IT, withoutCheckout } from './support';

const sandbox = useSandbox({ enabled: false });
const make = (words: string) => `make -C ${checkout} ${words}`;
const prefix = () => `${sandbox.directory}/my prefix`;

beforeAll(() => sandbox.ok(`umask 077; ${make(`install PREFIX='${prefix()}'`)}`), 120_000);

test('DESTDIR stages every file, and uninstall removes them all', async () => {
  const places = `DESTDIR=${sandbox.directory}/stage PREFIX=/usr`;
  await sandbox.ok(make(`install ${places}`));
  const files = await sandbox.ok(
    `find stage -path '*/lib/hourglass' -prune -o ! -type d -printf '%P\\n'`,
  );
  expect(files.split('\n').sort()).toEqual([
    'etc/logrotate.d/hourglass',
    'usr/bin/hourglass',
    'usr/lib/systemd/system/hourglass.service',
    'usr/share/bash-completion/completions/hourglass',
    'usr/share/man/man1/hourglass.1',
    'usr/share/man/man5/hgconfig.5',
    'usr/share/zsh/site-functions/_hourglass',
  ]);
  expect((await sandbox.run(`grep -rl ${sandbox.directory} stage`)).stdout).toBe('');

  await sandbox.ok(make(`uninstall ${places}`));
  expect(await sandbox.ok('find stage ! -type d')).toBe('');
});

test('a relative PREFIX is refused', async () => {
  const { status, stderr } = await sandbox.run(make('install PREFIX=here'));
  expect(stderr).toContain('must be absolute');
  expect(status).not.toBe(0);
});

test('the installed command works without the checkout', async () => {
  const script = `export PATH='${prefix()}/bin':/usr/bin; ${TRY_IT}`;
  expect(await sandbox.ok(withoutCheckout(sandbox, script))).toBe('2035');
});

test('every user can read what is installed, and only root can change it', async () => {
  expect(await sandbox.ok(`find '${prefix()}' ! -type l ! -perm 644 ! -perm 755`)).toBe('');
});

requireProgram('systemd-analyze', 'man')('systemd accepts the unit', async () => {
  const unit = `${prefix()}/lib/systemd/system/hourglass.service`;
  const verify = `MANPATH='${prefix()}/share/man' systemd-analyze verify '${unit}'`;
  expect(await sandbox.run(verify)).toEqual({ status: 0, stdout: '', stderr: '' });
});

describe('with the installed daemon running', () => {
  beforeAll(() => sandbox.ok(`'${prefix()}/bin/hourglass' enable`));

  requireProgram('logrotate')('the event log goes on after logrotate', async () => {
    const settings = sandbox.read(`${prefix()}/etc/logrotate.d/hourglass`);
    sandbox.write('logrotate.conf', settings.replaceAll('/var/log/hourglass', sandbox.home));
    const log = `${sandbox.home}/hourglass_event.log`;
    await eventually(() => expect(sandbox.read(log)).toContain('enable'));
    await sandbox.ok('logrotate --force --state logrotate.state logrotate.conf');
    await sandbox.ok('hourglass disable');
    await eventually(() => expect(sandbox.read(log)).toContain('disable'));
    expect(sandbox.read(`${log}.1`)).not.toContain('disable');
  });

  test('uninstall is refused until it is shut down', async () => {
    const uninstall = make(`uninstall PREFIX='${prefix()}'`);
    expect((await sandbox.run(uninstall)).stderr).toContain('hourglass shutdown');
    await sandbox.ok(`'${prefix()}/bin/hourglass' shutdown`);
    await sandbox.ok(uninstall);
    expect(await sandbox.ok(`find '${prefix()}' ! -type d`)).toBe('');
  });
});
