import { eventually, requireProgram, useSandbox, type Session } from '../harness';
import { RUNNING_CLOCKS, expectOnClock, outside, sessionOn } from './support';

const sandbox = useSandbox();

/** Each step adds its target to the file `built`. /etc/passwd stands for a system header. */
const TOOLS = [
  {
    tool: 'make',
    command: 'make --silent',
    file: 'Makefile',
    rules: `all: a.out b.out\n\tcat $^ >$@; echo $@ >>built
%.out: %.in $(OLD)\n\tcat $< >$@; echo $@ >>built\n`,
  },
  {
    tool: 'ninja',
    command: 'ninja --quiet',
    file: 'build.ninja',
    rules: `rule join\n  command = cat $in >$out; echo $out >>built
build a.out: join a.in | $(OLD)\nbuild b.out: join b.in | $(OLD)\nbuild all: join a.out b.out\n`,
  },
];

/** To a clock in the past a system header is from the future, as on a machine set back. */
const oldInput = (clock: string) => (clock === 'ahead' ? '/etc/passwd' : '');

/** Writes until the file is newer than the last output, since one tick can hold both. */
const edit = (session: Session, file: string) =>
  eventually(() => session.ok(`echo more >>${file} && [ ${file} -nt all ]`));

describe.each(RUNNING_CLOCKS)('on a clock that is $name', (clock) => {
  const { name, words } = clock;

  for (const { tool, command, file, rules } of TOOLS) {
    requireProgram(tool)(`${tool} rebuilds exactly what changed, with no warning`, async () => {
      const session = await sessionOn(sandbox, words);
      await session.ok(`cat >${file}`, { input: rules.replaceAll('$(OLD)', oldInput(name)) });
      await session.ok('echo a >a.in; echo b >b.in');
      const build = `: >built && ${command} 2>&1 | sed '/no work to do/d' && echo $(sort built)`;

      expect(await session.ok(build)).toBe('a.out all b.out');
      expectOnClock(Number(await session.ok('date -r all +%s')), clock);
      expect(await session.ok(build)).toBe('');
      await edit(session, 'a.in');
      expect(await session.ok(build)).toBe('a.out all');
      await session.ok('hourglass setdate delta 31 days');
      expect(await session.ok(build)).toBe('');
      await edit(session, 'b.in');
      expect(await session.ok(build)).toBe('all b.out');
      expect(await session.ok(build)).toBe('');
      // ninja keeps the times that it saw in its log, so only make can go on with no clock.
      if (tool === 'make') expect(await outside(sandbox, session, build)).toBe('');
    });
  }

  requireProgram('git')('git status finds a tree clean, inside and outside', async () => {
    const session = await sessionOn(sandbox, words);
    const status = 'git status --porcelain';
    await session.ok(`git init --quiet && mkdir folder && echo a >a && echo b >folder/b &&
      git add . && git -c user.name=Tester -c user.email=tester@localhost commit --quiet -m First`);
    expectOnClock(
      Number(await session.ok(`git ls-files --debug a | grep -Po 'mtime: \\K\\d+'`)),
      clock,
    );

    expect(await session.ok(status)).toBe('');
    expect(await outside(sandbox, session, status)).toBe('');
    await session.ok('hourglass setdate delta 31 days');
    expect(await session.ok(status)).toBe('');
    // This one trusts the times in the index, and does not look at the contents.
    expect(await session.ok('git diff-files --name-only')).toBe('');
    await session.ok('echo c >a');
    expect(await session.ok(status)).toBe('M a');
    expect(await outside(sandbox, session, status)).toBe('M a');
  });
});
