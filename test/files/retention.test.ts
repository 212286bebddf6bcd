import { requireProgram, useSandbox, type Session } from '../harness';
import { outside, sessionOn } from './support';

const sandbox = useSandbox();
let session: Session;
let clocksMade = 0;

beforeEach(async () => {
  const name = `retention-${++clocksMade}`;
  await sandbox.ok(`hourglass clocks create ${name} 2035-06-15 12:00`);
  session = await sessionOn(sandbox, `@${name}`);
});

const advance = (days: number) =>
  sandbox.ok(`hourglass clocks advance retention-${clocksMade} ${days} days`);

test('find -mtime +30 -delete removes each file once it is 31 days old', async () => {
  const survivors = () => session.ok('find . -type f -mtime +30 -delete && echo $(ls)');
  await session.ok(`echo data >first && touch -d '40 days ago' backdated`);
  expect(await survivors()).toBe('first');
  await advance(30);
  await session.ok('echo data >second');
  expect(await survivors()).toBe('first second');
  await advance(1);
  expect(await survivors()).toBe('second');
  expect(await outside(sandbox, session, 'find . -type f -mmin -10 ! -newermt now')).toBe(
    './second',
  );
  await advance(30);
  expect(await survivors()).toBe('');
});

requireProgram('git')('git gc prunes a loose object only after two weeks', async () => {
  await session.ok('git init --quiet');
  const store = (text: string) => session.ok(`echo ${text} | git hash-object -w --stdin`);
  const survivors = () =>
    session.ok(`git gc --quiet && git cat-file --batch-all-objects --batch-check='%(objectname)'`);
  const first = await store('first');
  expect(await survivors()).toBe(first);
  await advance(13);
  expect(await survivors()).toBe(first);
  const second = await store('second');
  await advance(2);
  expect(await survivors()).toBe(second);
});

requireProgram('logrotate')(
  "logrotate's maxage removes only the logs that are past it",
  async () => {
    await session.ok(`printf '%s\\n' "$PWD/app.log {" 'rotate 9' 'maxage 30' '}' >rotation`);
    const rotate = (text: string) =>
      session.ok(
        `echo ${text} >app.log && logrotate -f -s state rotation && echo $(cat app.log.*)`,
      );
    expect(await rotate('first')).toBe('first');
    expect(await rotate('second')).toBe('second first');
    await advance(29);
    expect(await rotate('third')).toBe('third second first');
    await advance(3);
    expect(await rotate('fourth')).toBe('fourth third');
  },
);
