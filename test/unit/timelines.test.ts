import fc from 'fast-check';
import { kernelTimeline } from '../../daemon/clocks/timelines';
import { planWrite } from '../../daemon/plans/clock-writes';
import { planMove, type Move } from '../../daemon/plans/named-clocks';
import { warnIfApart } from '../../daemon/reports/warnings';
import { NORMAL_RATE } from '../../shared/clock';
import { parseDelta } from '../../shared/time/parse';
import { openZone } from '../../shared/time/zone';
import { histories, machineAfter, options } from './histories';
import { ALICE, BOB, codeOf, Machine, now } from './machine';

let machine: Machine;
let shell: number;

beforeEach(() => {
  machine = new Machine();
  shell = machine.login(ALICE);
});

const clockOf = (pid: number) =>
  machine.book.tables().clocks.get(machine.process(pid).judgement.clockId);

function paceOf(id: number, retiming?) {
  return kernelTimeline(id, machine.book.tables().timelines.get(id), retiming);
}

function move(name: string, how: Move, { zone = now.zone, by = shell } = {}) {
  const request = {
    name,
    move: how,
    readNow: () => ({ ...now, zone }),
    caller: machine.caller(by),
  };
  return machine.apply(planMove(machine.situation, request));
}

test('a clock that is never warped has no timeline', () => {
  machine.setdate(shell, '2035-01-01 speed 60');
  machine.createNamed(shell, 'a', '2035-01-01 speed 60');
  move('a', { by: parseDelta('1 day') });
  expect([clockOf(shell).timeline, machine.book.tables().timelines.size]).toEqual([0, 0]);
});

test.each([
  [['warp 1'], true, 1, false],
  [['warp idle'], true, 1, true],
  [['files real'], true, 10, false],
  [['pause'], true, 0, false],
  [['pause', 'resume'], true, 10, false],
  [['warp idle', 'pause'], true, 0, false],
  [['warp idle', 'pause', 'resume'], true, 1, true],
  [['pause', 'warp 3', 'resume'], true, 3, false],
  [['speed 5', 'pause', 'warp 3'], true, 0, false],
  [['speed 5'], false, 1, false],
  [['pause', 'speed 5'], false, 1, false],
  [['2040-01-01'], false, 1, false],
  [['delta 1 day'], false, 1, false],
  [['absolute 2040-01-01'], false, 1, false],
])('after warp 10 and %j, the timeline is the same', (changes, warped, rate, idle) => {
  machine.setdate(shell, '2035-01-01 warp 10');
  const { timeline } = clockOf(shell);
  for (const words of changes) machine.setdate(shell, words);
  expect(clockOf(shell)).toMatchObject({ timeline, warped });
  expect(paceOf(timeline)).toMatchObject({ rate: BigInt(rate) * NORMAL_RATE, idle });
});

test('a change of pace starts with the wall line, and on its own timeline alone', () => {
  const other = machine.createNamed(shell, 'other', 'warp 2').named.timeline;
  machine.createNamed(shell, 'a', '2035-01-01');
  const { retiming, named } = machine.moveNamed(shell, 'a', 'warp 10');
  expect(retiming.wasWarped).toBe(false);
  expect(paceOf(named.timeline, retiming).fromNs).toBe(named.timing.line.anchorNs);
  expect([paceOf(other, retiming).fromNs, paceOf(named.timeline).fromNs]).toEqual([0n, 0n]);
});

test("advance and a program's write keep the warp", () => {
  machine.createNamed(shell, 'a', '2035-01-01 warp idle');
  machine.setdate(shell, '@a');
  move('a', { by: parseDelta('1 day') });
  const write = { action: 'set-time', ns: 10n ** 18n, realNs: now.realNs } as const;
  const writer = { clockId: clockOf(shell).id, caller: machine.caller(shell) };
  machine.apply(planWrite(machine.book, { ...write, ...writer }, now.realNs));
  expect(machine.book.named('a')).toMatchObject({
    definition: 'rct @1000000000 warp idle',
    timing: { warp: 'idle' },
  });
});

test("followers share a named clock's timeline, and copies get their own", () => {
  const { timeline } = machine.createNamed(shell, 'a', '2035-01-01 warp 10').named;
  const [first, second, leaver] = [1, 2, 3].map(() => machine.fork(shell));
  for (const pid of [first, leaver]) machine.run(pid, '@a');
  machine.attach(shell, '@a files real', second);
  machine.attach(shell, 'pause', leaver);
  const copy = machine.createNamed(shell, 'b', '@a').named;
  expect([clockOf(first).timeline, clockOf(second).timeline]).toEqual([timeline, timeline]);
  expect(new Set([0, timeline, clockOf(leaver).timeline, copy.timeline]).size).toBe(4);
  expect(machine.moveNamed(shell, 'b', '@a').named.timeline).toBe(copy.timeline);
});

test('each timeline has one holder, and each warped clock a timeline', () =>
  fc.assert(
    fc.asyncProperty(histories(), async (history) => {
      const { book } = await machineAfter(history);
      for (const each of [book, book.withoutProcesses()]) {
        const ids = [...each.all(), ...each.allNamed()].flatMap(({ timeline }) => timeline ?? []);
        expect(new Set(ids).size).toBe(ids.length);
        expect(ids.filter((id) => id >= each.contents.nextClockId)).toEqual([]);
        const { clocks, timelines } = each.tables();
        for (const { warped, timeline, line } of clocks.values()) {
          if (warped || timeline) expect(timelines.get(timeline).line).toBe(line);
        }
      }
    }),
    options,
  ));

describe('skip', () => {
  test.each(['2035-01-01', 'absolute 2035-01-01', '2035-01-01 warp 5', 'original'])(
    'moves a clock at %s as advance does, and its timeline once',
    (words) => {
      for (const name of ['a', 'b']) machine.createNamed(shell, name, words);
      const advanced = move('a', { by: parseDelta('1 day -1 hour') }).named;
      const { named, retiming } = move('b', { skip: parseDelta('1 day -1 hour') });
      expect(named.timing).toEqual(advanced.timing);
      expect(paceOf(named.timeline, retiming).skip.seconds).toBe(23n * 3600n);
      expect(paceOf(named.timeline).skip).toBeUndefined();
    },
  );

  test('lets pass what a calendar day truly lasts', () => {
    machine.createNamed(shell, 'a', '2035-03-24 12:00');
    const { retiming } = move(
      'a',
      { skip: parseDelta('1 day') },
      { zone: openZone('Europe/Paris') },
    );
    expect(retiming.skip.seconds).toBe(23n * 3600n);
  });

  test('goes only forward, not too far, and only for the owner', () => {
    machine.createNamed(shell, 'a', '2035-01-01');
    const skip = (offset: string, by = shell) =>
      codeOf(() => move('a', { skip: parseDelta(offset) }, { by }));
    expect([skip('-1 second'), skip('101 years'), skip('1 day', machine.login(BOB))]).toEqual([
      'backward-skip',
      'out-of-range',
      'not-permitted',
    ]);
    expect([skip('0 seconds'), skip('100 years')]).toEqual([undefined, undefined]);
  });
});

test('the process of run awaits its program, whatever it is assigned meanwhile', () => {
  const [awaiting, plain] = [machine.fork(shell), machine.fork(shell)];
  machine.run(awaiting, 'warp 10', true);
  machine.run(plain, 'warp 10');
  machine.attach(shell, '2040-01-01', shell, true);
  machine.attach(shell, '2041-01-01', awaiting);
  expect(machine.years(awaiting)).toEqual([2041]);
  const marks = [shell, awaiting, plain].map((pid) => machine.process(pid).awaitsProgram);
  expect(marks).toEqual([false, true, false]);
});

test('only a newcomer whose timeline has another track is warned of', () => {
  const on = (pid: number, timeline: number, track: number) => ({
    ...machine.process(shell),
    ...{ pid, timeline, track },
  });
  const processes = [on(1, 0, 0), on(2, 0, 9), on(3, 7, 1), on(4, 7, 2), on(5, 8, 3), on(6, 8, 3)];
  const warned = processes.filter(({ pid }) => warnIfApart(new Set([pid]), processes).length > 0);
  expect(warned.map(({ pid }) => pid)).toEqual([3, 4]);
});
