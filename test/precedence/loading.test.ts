import { useSandbox, type Session } from '../harness';
import {
  familyCommand,
  follower,
  frozen,
  live,
  load,
  marksIn,
  namePrograms,
  reads,
  refusal,
  status,
} from './support';

describe('enable', () => {
  const sandbox = useSandbox({ enabled: false });

  test('refuses a bad default file, loads a good one, and takes a missing one for no rules', async () => {
    const root = await sandbox.login();
    sandbox.write('../home/hgconfig', 'date * * *\n');
    expect(await refusal(root, 'enable')).toMatchObject({
      code: 'bad-config',
      problems: [{ line: 1 }],
    });
    expect((await root.run('hourglass status')).status).not.toBe(0);

    sandbox.write(
      '../home/hgconfig',
      Buffer.from(`\ufeffdate\t* * * * ${frozen(1)} ALWAYS\r\n`, 'utf16le'),
    );
    await root.ok('hourglass enable');
    expect(await reads(root)).toBe(1);

    sandbox.write('../home/hgconfig', `date * * * * ${frozen(2)}`);
    await root.ok('hourglass enable');
    expect(await reads(root)).toBe(2);

    await root.ok('hourglass disable && rm $HOURGLASS_HOME/hgconfig && hourglass enable');
    expect(await reads(root)).toBe('real');
    expect((await status(root)).rules).toEqual({ file: null, loadedAt: null, count: 0 });
  });
});

describe('config', () => {
  const sandbox = useSandbox();
  let root: Session;

  beforeAll(async () => {
    namePrograms(sandbox, 'parent', 'child', 'date', 'program-0', 'program-999');
    root = await sandbox.login();
  });

  test('a load affects only new processes until reevaluate', async () => {
    const before = await follower(root);
    await load(root, [`read-clocks * * * * ${frozen(1)}`]);
    const first = await follower(root);
    await load(root, [`read-clocks * * * * ${frozen(2)}`]);
    const second = await follower(root);
    const all = () => Promise.all([before, first, second].map((one) => one.reads()));
    expect(await all()).toEqual(['real', 1, 2]);

    expect((await root.json('hourglass config reevaluate --json')).changedCount).toBe(2);
    expect(await all()).toEqual([2, 2, 2]);
    await load(root, []);
    await root.ok('hourglass config reevaluate');
    expect(await all()).toEqual(['real', 'real', 'real']);
    expect((await status(root)).clockCount).toBe(0);
  });

  test('reevaluate hands an INHERIT rule down a running tree', async () => {
    const tree = await root.start(familyCommand('exec:parent ( exec:child ( say pause say ) )'));
    await tree.nextLine();
    await load(root, [`parent * * * * ${frozen(3)} inherit`]);
    await root.ok('hourglass config reevaluate');
    expect(marksIn(await tree.ask())).toEqual([3]);
  });

  test('a reload keeps the clock of an unchanged rule, and all that match share it', async () => {
    const offset = async (): Promise<number> =>
      (await root.json('hourglass config --json')).rules.at(-1).clock.offsetSeconds;
    await load(root, ['date * * * * rct 2040-01-01 12:00']);
    const first = await offset();
    await load(root, ['other * * * * orig', 'date * * * * RELATIVE 1/1/2040 1200 # moved']);
    expect(await offset()).toBe(first);
    expect(Number(await root.ok('date +%s')) - Date.now() / 1000 - first).toBeCloseTo(0, -1);
    await load(root, ['date * * * * rct 2040-01-01 12:00 always']);
    expect(await offset()).toBeLessThan(first);
  });

  test('an empty file leaves no rule, not even those of the load before last', async () => {
    await load(root, [`date * * * * ${frozen(1)}`]);
    const keepsFirstClock = await root.start(familyCommand('exec:date say pause'));
    await keepsFirstClock.nextLine();
    await load(root, [`date * * * * ${frozen(2)}`]);
    await load(root, []);
    expect(await reads(root)).toBe('real');
    await keepsFirstClock.stop();
  });

  test('a load is atomic while processes are starting', async () => {
    const filler = (tag: string) =>
      Array.from({ length: 200 }, (_, n) => `${tag}${n} * * * * orig`);
    sandbox.write('one', [`child * * * * ${frozen(1)}`, ...filler('a')].join('\n'));
    sandbox.write('two', [...filler('b'), `child * * * * ${frozen(2)}`].join('\n'));
    await root.ok('hourglass config load one');
    const storm = await root.start(`sh -c 'until [ -e stop ]; do ./child say; done'`);
    await root.ok('hourglass', { input: 'config load two\nconfig load one\n'.repeat(10) });
    await root.ok('touch stop');
    await storm.wait();
    expect(new Set(marksIn(storm.output()))).toEqual(new Set([1, 2]));
  });

  test('a bad file reports every error, and the loaded rules stay', async () => {
    await load(root, [`date * * * * ${frozen(1)}`]);
    const file = sandbox.write(
      'bad',
      'date nosuchuser * * * orig\n\ndate * * 1/1/2000\npay* * * * * orig\n',
    );
    const { problems } = await refusal(root, 'config load bad');
    const causes = { 1: /nosuchuser/, 3: /column/, 4: /pay\*/ };
    expect(problems).toEqual(
      Object.entries(causes).map(([line, cause]) =>
        expect.objectContaining({
          file,
          line: Number(line),
          message: expect.stringMatching(cause),
        }),
      ),
    );
    expect(await reads(root)).toBe(1);
  });

  test('1,000 rules load and work, and a file past a limit is refused', async () => {
    const rules = (count: number) =>
      Array.from({ length: count }, (_, n) => `program-${n} * * * * ${frozen(n)}`);
    await load(root, rules(1000));
    const life = '( exec:program-0 say ) ( exec:program-999 say ) say';
    expect(await live(root, life)).toEqual([0, 999, 'real']);

    sandbox.write('many', rules(4097).join('\n'));
    sandbox.write('large', '#'.repeat(2 ** 21));
    expect((await root.run('hourglass config load many')).stderr).toMatch(/4097 rules.*4096/);
    expect((await root.run('hourglass config load large')).stderr).toMatch(/limit.*1 MiB/);
    expect(await live(root, life)).toEqual([0, 999, 'real']);
  });

  test("files are read with the caller's rights", async () => {
    sandbox.write('secret', 'hidden-word\n', 0o600);
    await root.ok('hourglass allow control');
    const { status, stderr } = await (
      await sandbox.login({ user: 'tester' })
    ).run('hourglass config load secret');
    expect(status).not.toBe(0);
    expect(stderr).toMatch(/permission denied/i);
    expect(stderr).not.toContain('hidden-word');
  });
});
