import { useSandbox, type Session } from '../harness';
import {
  ALL_CRITERIA,
  follower,
  frozen,
  live,
  load,
  mark,
  marksIn,
  namePrograms,
  reads,
  shellReads,
  status,
  warningCodes,
} from './support';

const sandbox = useSandbox();
let admin: Session;
let session: Session;

beforeAll(async () => {
  namePrograms(sandbox, 'great', 'grand', 'parent', 'leader', 'child', 'other');
  admin = await sandbox.login();
});
beforeEach(async () => {
  await load(admin, []);
  session = await sandbox.login();
});

describe('with a candidate at every step', () => {
  const rules = [
    `great  * * * * ${frozen(6)} inherit`,
    `grand  * * * * ${frozen(2)} always inherit`,
    `leader * * * * ${frozen(4)} always`,
    `child  * * * * ${frozen(5)}`,
    `child  * * * * ${frozen(1)} always`,
  ];
  const lifeWith = (step: number): string =>
    [
      step <= 6 && 'exec:great (',
      step <= 4 && 'setsid exec:leader ( exec:other',
      step <= 3 && `run:${mark(3)}`,
      step <= 2 && 'exec:grand',
      '( exec:child say )',
      step <= 4 && ')',
      step <= 6 && ')',
    ]
      .filter(Boolean)
      .join(' ');

  test.each([1, 2, 3, 4, 5, 6, 7])(
    'step %i wins when those before it find nothing',
    async (step) => {
      await load(admin, rules.slice(0, step === 1 ? 5 : step <= 5 ? 4 : 3));
      expect(await live(session, lifeWith(step))).toEqual([step === 7 ? 'real' : step]);
    },
  );

  test.each([
    ['always', `child * * * * ${frozen(1)} always`, 'exec:child say'],
    ['ialways', `parent * * * * ${frozen(1)} always inherit`, 'exec:parent ( exec:child say )'],
    ['ancestor', '', `run:${mark(1)} ( exec:child say )`],
    ['sid', `leader * * * * ${frozen(1)}`, 'setsid exec:leader ( exec:child say )'],
    ['rule', `child * * * * ${frozen(1)}`, 'exec:child say'],
    ['irule', `parent * * * * ${frozen(1)} inherit`, 'exec:parent ( exec:child say )'],
  ])('criteria no%s switches off its step, and no other does', async (name, rule, life) => {
    await load(admin, [rule], ALL_CRITERIA.replace(new RegExp(`\\b${name}`), `no${name}`));
    expect(await live(session, life)).toEqual(['real']);
    const needed = { ialways: 'always', sid: 'rule', irule: 'rule' }[name];
    const others = ALL_CRITERIA.split(' ').map((one) =>
      [name, needed].includes(one) ? one : `no${one}`,
    );
    await admin.ok(`hourglass criteria ${others.join(' ')}`);
    expect(await live(session, life)).toEqual([1]);
  });
});

describe("the manual's ancestors", () => {
  test('the closest INHERIT ALWAYS rule passes a parent that has only ALWAYS', async () => {
    await load(admin, [
      `great  * * * * ${frozen(1)} inherit always`,
      `grand  * * * * ${frozen(2)} inherit always`,
      `parent * * * * ${frozen(3)} always`,
    ]);
    const life = 'exec:great say ( exec:grand say ( exec:parent say ( exec:child say ) ) )';
    expect(await live(session, life)).toEqual([1, 2, 3, 2]);
  });

  test("a parent's INHERIT rule is taken, and a grandparent's ALWAYS rule is not", async () => {
    await load(admin, [`grand * * * * ${frozen(1)} always`, `parent * * * * ${frozen(2)} inherit`]);
    const life = 'exec:grand say ( exec:child say ) ( exec:parent say ( exec:child say ) )';
    expect(await live(session, life)).toEqual([1, 'real', 2, 2]);
  });

  test('an ancestor counts after it has ended', async () => {
    await load(admin, [`parent * * * * ${frozen(1)} inherit`]);
    expect(await live(session, 'exec:parent orphan setsid ( exec:child say )')).toEqual([1]);
    expect(await live(session, `run:${mark(2)} orphan setsid ( exec:child say )`)).toEqual([2]);
  });
});

describe('rules', () => {
  test('the first match wins, and each id column is its own', async () => {
    await load(admin, [
      `* 71 * * * ${frozen(1)}`,
      `* * 71 * * ${frozen(2)}`,
      `* * * 71 * ${frozen(3)}`,
      `* * * * 71 ${frozen(4)}`,
    ]);
    const lives = ['uid:71,0', 'gid:71,0', 'uid:0,71', 'gid:0,71', 'gid:71,71 uid:0,71'];
    const life = lives.map((ids) => `( ${ids} exec:child say )`).join(' ');
    expect(await live(session, life)).toEqual([1, 2, 3, 4, 2]);
  });

  test('names count at any length, 14 characters are a prefix, and a script has its own', async () => {
    const long = 'x'.repeat(200);
    namePrograms(sandbox, `${long}a`, `${long}b`, 'fourteen-chars-more', 'thirteen-char-more');
    sandbox.write('report.sh', '#!/bin/bash\necho $EPOCHSECONDS\n', 0o755);
    const names = [`${long}a`, 'fourteen-chars', 'thirteen-char', 'report.sh'];
    await load(
      admin,
      names.map((name, index) => `${name} * * * * ${frozen(index)}`),
    );
    const life = `( exec:${long}a say ) ( exec:${long}b say ) ( exec:fourteen-chars-more say ) ( exec:thirteen-char-more say )`;
    expect(await live(session, life)).toEqual([0, 'real', 1, 'real']);
    expect(await reads(session, './report.sh')).toBe(3);
  });

  test("a script that env runs has its own name and its interpreter's, and the first rule wins", async () => {
    const script = (name: string, env: string, body = 'print time, "\\n"') =>
      sandbox.write(name, `#!/usr/bin/env ${env}\n${body}\n`, 0o755);
    script('first', 'perl');
    script('split', '-S perl -w');
    script('unnamed', 'perl');
    script('last', 'perl');
    script('passes', 'bash', 'exec date +%s');
    const names = ['first', 'split', 'passes', 'perl', 'last'];
    await load(
      admin,
      names.map((name, index) => `${name} * * * * ${frozen(index)}`),
    );
    const commands = './first; ./split; ./unnamed; ./last; ./passes; env perl first';
    expect(marksIn(await session.ok(commands))).toEqual([0, 1, 3, 3, 'real', 3]);
    expect((await status(admin)).health.disagreements).toBe(0);
  });

  test('one holds from the first instruction of a static program', async () => {
    await load(admin, [`child * * * * ${frozen(1)}`]);
    const readings = await live(session, Array(500).fill('( exec:child say )').join(' '));
    expect(readings).toEqual(Array(500).fill(1));
  });

  test('setdate outranks a plain rule, an ALWAYS rule outranks setdate, and orig is real', async () => {
    await load(admin, [
      `child * * * * ${frozen(1)}`,
      `other * * * * ${frozen(2)} always`,
      'parent * * * * orig always',
    ]);
    const life = '( exec:child say ) ( exec:other say ) ( exec:parent say )';
    await session.ok(`hourglass setdate ${frozen(3)}`);
    expect(await live(session, life)).toEqual([3, 2, 'real']);
    await session.ok('hourglass setdate original');
    expect(await live(session, life)).toEqual([1, 2, 'real']);
  });
});

describe('criteria', () => {
  test('with noancestor, a session keeps its clock through its leader, and a new session does not', async () => {
    await session.ok(`hourglass setdate ${frozen(1)} && hourglass criteria noancestor`);
    expect(await live(session, 'say ( setsid exec:child say )')).toEqual([1, 'real']);
    expect(await shellReads(session)).toBe(1);
  });

  test('they reach running processes, and with all off nothing has a clock', async () => {
    await session.ok(`hourglass setdate ${frozen(1)}`);
    const running = await follower(session);
    const allOff = ALL_CRITERIA.replace(/\w+/g, 'no$&');
    expect(await warningCodes(admin, `criteria ${allOff}`)).toEqual(['all-criteria-off']);
    expect(await running.reads()).toBe('real');
    expect(await warningCodes(session, `setdate ${frozen(2)}`)).toEqual(['criterion-off']);
    await admin.ok(`hourglass criteria ${ALL_CRITERIA}`);
    expect(await running.reads()).toBe(2);
  });
});

test('the kernel and the evaluator agreed throughout', async () => {
  expect((await status(admin)).health.disagreements).toBe(0);
});
