import { existsSync, mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import { eventually, requires, useSandbox, type Session } from '../harness';
import {
  familyCommand,
  follower,
  frozen,
  marksIn,
  reads,
  refusal,
  status,
} from '../precedence/support';

const sandbox = useSandbox();
let root: Session;

beforeEach(async () => {
  root = await sandbox.login();
});

describe('a process', () => {
  /** What a waiting child, its parent and a later child read after the commands. */
  async function readingsAfter(commands: (pid: number) => string) {
    const tree = await root.start(familyCommand('( say pause say ) say ( say )'));
    await tree.nextLine();
    await root.ok(commands(tree.pid));
    await tree.send();
    await tree.wait();
    return marksIn(tree.output()).slice(1);
  }
  const attach = (pid: number, more = '') => `hourglass attach ${frozen(1)} --pid ${pid} ${more}`;

  test('--pid reaches it and its later children, and --tree its running ones too', async () => {
    expect(await readingsAfter(attach)).toEqual(['real', 1, 1]);
    expect(await readingsAfter((pid) => attach(pid, '--tree'))).toEqual([1, 1, 1]);
  });

  test('detach undoes the whole attach, and uncovers the clock that was there', async () => {
    await root.ok(`hourglass setdate ${frozen(2)}`);
    expect(
      await readingsAfter((pid) => `${attach(pid, '--tree')} && hourglass detach --pid ${pid}`),
    ).toEqual([2, 2, 2]);
  });

  test('detach of a descendant leaves the rest attached', async () => {
    const commands = (pid: number) =>
      `${attach(pid, '--tree')} && hourglass detach --pid $(pgrep -P ${pid})`;
    expect(await readingsAfter(commands)).toEqual(['real', 1, 1]);
  });

  test('a second attach moves the same clock, and who and explain show it', async () => {
    const { pid, reads } = await follower(root);
    await root.ok(`${attach(pid)} && hourglass attach ${frozen(2)} --pid ${pid}`);
    expect(await reads()).toBe(2);
    const { clocks, processes } = await root.json('hourglass who --json');
    const { clockId } = processes.find((process) => process.pid === pid);
    expect(clocks.find(({ id }) => id === clockId)).toMatchObject({
      source: 'attach',
      processCount: 1,
    });
    expect(await root.ok(`hourglass explain ${pid}`)).toContain(`attach to PID ${pid}`);
    await root.ok(`hourglass detach --pid ${pid}`);
    expect(await reads()).toBe('real');
    expect((await refusal(root, `detach --pid ${pid}`)).code).toBe('not-attached');
  });

  test("a user attaches only their own processes, and cannot detach root's clock", async () => {
    const tester = await sandbox.login({ user: 'tester' });
    const own = await follower(tester);
    await tester.ok(attach(own.pid));
    expect(await own.reads()).toBe(1);
    expect((await refusal(tester, `attach ${frozen(1)} --pid ${root.pid}`)).code).toBe(
      'not-permitted',
    );
    await root.ok(`hourglass attach ${frozen(2)} --pid ${own.pid}`);
    expect((await refusal(tester, `detach --pid ${own.pid}`)).code).toBe('not-permitted');
    expect(await own.reads()).toBe(2);
  });

  test('a target that does not exist is refused', async () => {
    const codes = {
      '--pid 4000000': 'no-such-process',
      '--cgroup /tmp': 'no-such-cgroup',
      '--unit no-such': 'no-such-unit',
    };
    for (const [target, code] of Object.entries(codes)) {
      expect((await refusal(root, `attach ${frozen(1)} ${target}`)).code).toBe(code);
    }
  });
});

describe('a cgroup', () => {
  const mount = /^\S+ (\S+) cgroup2 rw/m.exec(readFileSync('/proc/mounts', 'utf8'))?.[1];
  const withCgroups = requires(mount !== undefined, 'no writable cgroup v2 hierarchy is mounted');
  const unit = `hourglass-test-${process.pid}`;
  const outer = `${mount}/${unit}.service`;
  const inner = `${outer}/inner`;
  const within = (cgroup: string) => `sh -c 'echo $$ >${cgroup}/cgroup.procs; exec "$@"' sh`;

  async function removeCgroups(): Promise<void> {
    for (const cgroup of [inner, outer].filter(existsSync)) {
      await root.ok(`xargs -r kill -KILL <${cgroup}/cgroup.procs`);
      await eventually(() => rmdirSync(cgroup));
    }
  }

  beforeEach(() => void mkdirSync(inner, { recursive: true }));
  afterEach(removeCgroups);

  withCgroups(
    'its clock reaches what is in it, below it, starts in it or joins it, until that leaves',
    async () => {
      const [member, below, joiner] = [
        await follower(root, within(outer)),
        await follower(root, within(inner)),
        await follower(root),
      ];
      await root.ok(`hourglass attach ${frozen(1)} --cgroup ${outer}`);
      expect([await member.reads(), await below.reads(), await joiner.reads()]).toEqual([
        1,
        1,
        'real',
      ]);
      expect(await reads(root, `${within(inner)} date +%s`)).toBe(1);

      await root.ok(
        `echo ${joiner.pid} >${outer}/cgroup.procs; echo ${below.pid} >${mount}/cgroup.procs`,
      );
      await eventually(async () =>
        expect([await joiner.reads(), await below.reads()]).toEqual([1, 'real']),
      );
      expect((await root.json(`hourglass explain ${member.pid} --json`)).winner).toBe('cgroup');

      await root.ok(`hourglass detach --cgroup ${outer}`);
      expect([await member.reads(), await joiner.reads()]).toEqual(['real', 'real']);
    },
  );

  withCgroups('the nearest cgroup wins, a unit names one, and run outranks both', async () => {
    const below = await follower(root, within(inner));
    await root.ok(`hourglass attach ${frozen(2)} --cgroup /${unit}.service/inner`);
    await root.ok(`hourglass attach ${frozen(1)} --unit ${unit}`);
    expect([await reads(root, `${within(outer)} date +%s`), await below.reads()]).toEqual([1, 2]);
    expect(await reads(root, `${within(inner)} hourglass run ${frozen(3)} -- date +%s`)).toBe(3);
    await root.ok(`hourglass detach --cgroup ${inner}`);
    expect(await below.reads()).toBe(1);
  });

  withCgroups('its clock goes when it is removed', async () => {
    const before = (await status(root)).clockCount;
    await root.ok(`hourglass attach ${frozen(1)} --cgroup ${inner}`);
    expect((await status(root)).clockCount).toBe(before + 1);
    await removeCgroups();
    expect((await status(root)).clockCount).toBe(before);
    expect(await root.ok('hourglass showlog events')).toContain(`${inner} has gone`);
  });
});
