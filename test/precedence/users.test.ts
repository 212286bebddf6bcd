import { existsSync } from 'node:fs';
import { requires, testUsers, useSandbox, type Session } from '../harness';
import { frozen, live, load, mark, namePrograms, reads } from './support';

const { tester } = testUsers;
const sandbox = useSandbox({ hgconfig: `* tester * * * ${frozen(1)}\n` });
let root: Session;

beforeAll(async () => {
  root = await sandbox.login();
});

test.each([
  "su tester -c 'date +%s'",
  "su - tester -c 'date +%s'",
  'runuser -u tester -- date +%s',
  `setpriv --reuid tester --regid tester --clear-groups date +%s`,
])('a user rule reaches %s', async (command) => {
  expect(await reads(root, command)).toBe(1);
  expect(await reads(root)).toBe('real');
});

test('it reaches the workers of a server that drops root without an exec', async () => {
  const worker = `( say gid:${tester},${tester} uid:${tester},${tester} say ( say ) )`;
  const readings = await live(root, `${Array(50).fill(worker).join(' ')} say`);
  expect(readings).toEqual([...Array(50).fill(['real', 1, 1]).flat(), 'real']);
});

test('it reaches every thread of such a server', async () => {
  const script = `process.setuid(${tester}); console.log(Math.floor(Date.now() / 1000))`;
  expect(await root.ok(`node -e '${script}'`)).toBe(String(mark(1)));
});

const withUserDatabase = requires(
  existsSync('/lib/x86_64-linux-gnu/libnss_systemd.so.2'),
  'libnss-systemd is not installed; run scripts/setup',
);

withUserDatabase(
  'users and groups that /etc/passwd does not hold resolve through NSS',
  async () => {
    namePrograms(sandbox, 'child');
    sandbox.write('nsswitch.conf', 'passwd: files systemd\ngroup: files systemd\n');
    sandbox.write('run/userdb/remote.user', '{"userName":"remote","uid":61050,"gid":61050}');
    sandbox.write('run/userdb/staff-ldap.group', '{"groupName":"staff-ldap","gid":61051}');
    await root.ok('mount --bind nsswitch.conf /etc/nsswitch.conf && mount --bind run /run');
    await load(root, [`* remote * * * ${frozen(2)}`, `* * staff-ldap * * ${frozen(3)}`]);
    const life = '( uid:61050,61050 exec:child say ) ( gid:61051,61051 exec:child say )';
    expect(await live(root, life)).toEqual([2, 3]);
  },
);
