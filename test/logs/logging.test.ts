import { Session, useSandbox } from '../harness';
import {
  FROZEN_TEXT,
  KNOWN,
  NONE,
  callLog,
  eventLog,
  frozenSession,
  give,
  makeCalls,
  recordsOf,
} from './support';

const sandbox = useSandbox();
let altered: Session;
let unaltered: Session;

beforeAll(async () => {
  [altered, unaltered] = [await frozenSession(sandbox, 'tester'), await sandbox.login()];
  await give(sandbox, 'logdaemon start');
});

async function kindsLogged(session: Session): Promise<Record<string, number>> {
  const kinds: Record<string, number> = {};
  for (const { kind } of await recordsOf(sandbox, await makeCalls(session))) {
    kinds[kind] = (kinds[kind] ?? 0) + 1;
  }
  return kinds;
}

test.each([
  ['none', {}, {}],
  ['altered', { call: 15 }, {}],
  ['unaltered', {}, { call: 15 }],
  ['exitalt', { exit: 1 }, {}],
  ['exit', {}, { exit: 1 }],
  ['alt,exit', { call: 15 }, { exit: 1 }],
  ['all', { call: 15, exit: 1 }, { call: 15, exit: 1 }],
])('logging %s writes its records and no others', async (options, onPrivate, onSystem) => {
  await give(sandbox, `logging none ${options}`);
  expect([await kindsLogged(altered), await kindsLogged(unaltered)]).toEqual([onPrivate, onSystem]);
});

test('options add up over commands, and a bad one changes nothing', async () => {
  await give(sandbox, 'logging none', 'logging altered', 'logging exitalt');
  const refused = await sandbox.run('hourglass logging none unalterd');
  expect(refused).toMatchObject({ stderr: expect.stringContaining('Did you mean "unaltered"?') });
  expect(refused.status).not.toBe(0);
  expect(await sandbox.ok('hourglass logging')).toMatch(/^Logging: +altered, exitalt$/m);
});

test('a record has the real time, the time returned, PID, program, user and call', async () => {
  await give(sandbox, 'logging none altered');
  const before = Date.now();
  const pid = await makeCalls(altered, '1 1 1');
  const records = await recordsOf(sandbox, pid);
  expect(records).toEqual(
    Object.keys(KNOWN).map((call) => ({
      kind: 'call',
      realTime: expect.any(String),
      returnedTime: `${FROZEN_TEXT}.000000000Z`,
      pid,
      program: 'known-calls',
      user: { uid: 61001, name: 'tester' },
      call,
      altered: true,
    })),
  );
  expect(Date.parse(records[0].realTime)).toBeGreaterThanOrEqual(before - 10);
  expect(Date.parse(records[2].realTime)).toBeLessThanOrEqual(Date.now());

  const line = `${pid} tester +known-calls +gettimeofday +altered +`;
  expect(sandbox.read(callLog(sandbox))).toMatch(new RegExp(`${line}${FROZEN_TEXT}.000000Z$`, 'm'));
  expect(await sandbox.ok(`TZ=America/Los_Angeles hourglass showlog calls --pid ${pid}`)).toMatch(
    new RegExp(`${line}2032-05-14T10:30:00.000000-07:00$`, 'm'),
  );
});

test('the time returned is as fine as the call gives it', async () => {
  const session = await sandbox.login();
  await give(session, 'logging none altered', 'setdate absolute @2000000000.123456789');
  const records = await recordsOf(sandbox, await makeCalls(session, '1 1 1'));
  expect(records).toMatchObject(
    ['123456789', '123456000', '000000000'].map((fraction) => ({
      returnedTime: `2033-05-18T03:33:20.${fraction}Z`,
    })),
  );
});

test('a raw system call is logged like any other', async () => {
  await give(sandbox, 'logging none altered');
  await altered.ok(`${sandbox.checkout}/build/lib/hourglass-probe-static read raw_gettimeofday`);
  const shown = await sandbox.ok('hourglass showlog calls --program hourglass-probe-static');
  expect(shown.split('\n').slice(1)).toEqual([
    expect.stringMatching(`gettimeofday +altered +${FROZEN_TEXT}`),
  ]);
});

describe('showlog calls', () => {
  const show = async (flags: string, session = unaltered) =>
    session.json(`hourglass showlog calls --json ${flags}`);
  let between: string;

  beforeAll(async () => {
    await give(sandbox, 'logging none altered exitalt');
    await altered.ok('cp "$(type -P known-calls)" payroll; ./payroll 3 5 7');
    between = await unaltered.ok('date +%FT%T.%NZ');
    await altered.ok('./payroll 2500 0 0');
  });

  test('filters by program and time, over several pages', async () => {
    expect((await show('--program payroll')).records).toHaveLength(16 + 2501);
    expect((await show(`--program payroll --since ${between}`)).records).toHaveLength(2501);
    expect((await show('--program payroll --since "10 minutes"')).records).toHaveLength(2517);
    expect((await show('--since 2999-01-01')).records).toEqual([]);
    expect((await show('--program ./payroll --last 2')).records).toMatchObject([
      { kind: 'call' },
      { kind: 'exit' },
    ]);
  });

  test('--summary counts a call once, though it has a record and a summary', async () => {
    expect((await show('--summary')).programs).toContainEqual({
      program: 'payroll',
      processes: 2,
      calls: { altered: { ...KNOWN, clock_gettime: 2503 }, unaltered: NONE },
      lastSeen: expect.any(String),
    });
    expect(await sandbox.ok('hourglass showlog calls --summary')).toMatch(
      /^payroll +2 +2503 +5 +7 +2515 /m,
    );
  });

  test('shows users their own records only', async () => {
    const other = await sandbox.login({ user: 'other' });
    expect((await show('--program payroll', altered)).records).toHaveLength(2517);
    expect((await show('', other)).records).toEqual([]);
    expect((await show('--summary', other)).programs).toEqual([]);
    expect((await other.run(`cat ${callLog(sandbox)}`)).stderr).toContain('Permission denied');
  });

  test('ends quietly when its reader has gone', async () => {
    const result = await sandbox.run('hourglass showlog calls | head -1');
    expect(result).toMatchObject({ stdout: expect.stringMatching(/^REAL TIME/), stderr: '' });
  });

  test.each([
    ['', /calls or events/],
    ['cals', /Did you mean "calls"/],
    ['calls --pid 0', /PID cannot be "0"/],
    ['calls --since soon', /--since "soon"/],
    ['calls --since 2031-02-30', /February/],
    ['calls --summary --last 3', /--last does not go with --summary/],
    ['events --program date', /--program does not go with showlog events/],
  ])('showlog %s is refused', async (words, cause) => {
    const { stderr, status } = await sandbox.run(`hourglass showlog ${words}`);
    expect(stderr).toMatch(cause);
    expect(status).not.toBe(0);
  });
});

test('a hostile program name stays one word of text in the file, the terminal and JSON', async () => {
  await give(sandbox, 'logging none exitalt');
  const name = String.raw`$'<b>a b\n\e[2J\xff'`;
  const pid = await altered.ok(`cp "$(type -P known-calls)" ${name}; ./${name} 1 0 0`);
  const escaped = String.raw` <b>a\x20b\n\x1b[2J\xff `;
  expect(await sandbox.ok(`hourglass showlog calls --pid ${pid}`)).toContain(escaped);
  expect(sandbox.read(callLog(sandbox))).toContain(escaped);
  const summary = await sandbox.ok('hourglass showlog calls --summary');
  const json = await sandbox.ok(`hourglass showlog calls --pid ${pid} --json`);
  for (const text of [summary, json]) expect(text).not.toMatch(/[^\n -~]/);
  expect(JSON.parse(json).records[0].program).toMatch(/^<b>a b/);
});

test('the event log has each control command, done or refused, with who gave it', async () => {
  await give(sandbox, 'logging none', 'criteria nosid', 'criteria sid', 'status');
  await altered.run('hourglass logging all');
  const { events } = JSON.parse(await sandbox.ok('hourglass showlog events --last 4 --json'));
  expect(events).toMatchObject([
    { kind: 'command', user: { name: 'root' }, text: 'logging none' },
    { kind: 'command', user: { name: 'root' }, text: 'criteria nosid' },
    { kind: 'command', user: { name: 'root' }, text: 'criteria sid' },
    { kind: 'refusal', user: { name: 'tester' }, text: expect.stringContaining('logging all') },
  ]);
  expect(sandbox.read(eventLog(sandbox))).toMatch(/ root +command enable$/m);
  expect(sandbox.read(eventLog(sandbox))).toMatch(/ tester +command setdate absolute 2032/);
});
