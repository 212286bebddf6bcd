import fc from 'fast-check';
import { NS_PER_SECOND } from '../../shared/clock';
import { choose, matchRules, NO_CANDIDATES, type Subject } from '../../shared/precedence';
import type { ClockBook } from '../../daemon/clocks/book';
import { useSandbox, type Session } from '../harness';
import type { Background } from '../harness/background';
import { ALL_CRITERIA, frozen, live, mark, namePrograms } from '../precedence/support';
import type { Reading } from '../precedence/support';
import { beliefOf, savedBook } from './belief';
import { KernelMaps } from './maps';
import { COPY_STORE, RESTORE_STORE, restartDaemon, useCgroups, withCgroups } from './support';

type Step =
  | { kind: 'load'; rules: string[] }
  | { kind: 'command'; line: string }
  | { kind: 'restart'; meanwhile: string };

const PROGRAMS = ['one', 'two', 'fourteen-chars'];
const cgroups = useCgroups();
const sandbox = useSandbox();

const oneOf = (...words: string[]): fc.Arbitrary<string> => fc.constantFrom(...words);
const line = (...parts: (string | fc.Arbitrary<string>)[]): fc.Arbitrary<string> =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((words) => words.join(' '));

// There are few of each, so that loads share rules and commands meet what others made.
const time = oneOf(frozen(1), frozen(2), frozen(3));
const name = oneOf('a', 'b');
const clock = fc.oneof(time, oneOf('@a', '@b', 'orig'));
const cgroup = oneOf(...cgroups);
const rule = line(
  oneOf(...PROGRAMS),
  oneOf('* * * *', '* * * *', '0 * * 0', '* 71 72 *'),
  clock,
  oneOf('', 'always', 'inherit', 'always inherit'),
);
const criterion = oneOf(...ALL_CRITERIA.split(' ').flatMap((word) => [word, `no${word}`]));

const command = fc.oneof(
  line('criteria', criterion, criterion),
  line(oneOf('allow', 'disallow'), 'setuid'),
  line('logging', oneOf('all', 'none', 'altered', 'unaltered', 'noexit')),
  line('logdaemon', oneOf('start', 'kill')),
  line('clocks', oneOf('create', 'create', 'set'), name, time),
  line('clocks skip', name, '1 hour'),
  line('clocks delete', name),
  line('setdate', fc.oneof(clock, oneOf('delta real -1 year', 'speed 2.5', 'warp 2.5', 'pause'))),
  line('attach', clock, '--cgroup', cgroup),
  line('detach --cgroup', cgroup),
);

const step: fc.Arbitrary<Step> = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      kind: fc.constant('load' as const),
      rules: fc.oneof(fc.constant([]), fc.array(rule, { minLength: 1, maxLength: 4 })),
    }),
  },
  { weight: 8, arbitrary: fc.record({ kind: fc.constant('command' as const), line: command }) },
  {
    weight: 1,
    arbitrary: fc.record({
      kind: fc.constant('restart' as const),
      meanwhile: oneOf(COPY_STORE, RESTORE_STORE),
    }),
  },
);

/** A random command may name what is not there, or make what is. */
const EXPECTED_REFUSALS = /^(no-such-clock|clock-exists|not-attached|logdaemon-running)$/;

let root: Session;
let prompt: Background;
let maps: KernelMaps;

async function take(step: Step): Promise<void> {
  if (step.kind === 'restart') return restartDaemon(root, step.meanwhile);
  if (step.kind === 'load') sandbox.write('rules', step.rules.join('\n'));
  const words = step.kind === 'load' ? 'config load rules' : step.line;
  const { error } = JSON.parse(await prompt.ask(`${words} --json`));
  if (error !== undefined) expect(error.code).toMatch(EXPECTED_REFUSALS);
}

/** For a program that root starts in a session without a clock. */
function evaluate(program: string, book: ClockBook): Reading {
  const tables = book.tables();
  const ids = { uid: 0, gid: 0, euid: 0, egid: 0, pid: 0, sessionId: 0, elevationId: 0 };
  const subject: Subject = { ...ids, program, privileged: false, exempt: false };
  const candidates = { ...NO_CANDIDATES, ...matchRules(tables.rules, subject) };
  const clock = tables.clocks.get(choose(candidates, subject, tables).clockId);
  return clock?.real === false ? Number(clock.line.baseNs / NS_PER_SECOND) - mark(0) : 'real';
}

async function compare(): Promise<void> {
  // This frees unused clocks, which the daemon would otherwise do in the midst of the comparison.
  const { health } = JSON.parse(await prompt.ask('status --json'));
  const { options, logDaemon } = JSON.parse(await prompt.ask('logging --json'));
  const book = savedBook(sandbox);
  const belief = beliefOf(book);
  const clocks = maps.table('clocks');
  expect(Object.keys(clocks)).toEqual(Object.keys(belief.clocks));
  expect(clocks).toMatchObject(belief.clocks);
  expect(maps.table('timelines')).toEqual(belief.timelines);
  expect(maps.rules()).toEqual(belief.rules);
  expect(maps.table('cgroup_clocks')).toEqual(belief.cgroups);
  expect(maps.shared()).toMatchObject({
    ...belief.settings,
    update_is_due: 0,
    observe_all: Number(options.unaltered || options.exit),
    log_altered: Number(options.altered && logDaemon.running),
    log_unaltered: Number(options.unaltered && logDaemon.running),
  });
  const life = PROGRAMS.map((program) => `( exec:${program} say )`).join(' ');
  expect(await live(root, life)).toEqual(PROGRAMS.map((program) => evaluate(program, book)));
  expect(health.disagreements).toBe(0);
}

withCgroups(
  "after any commands and restarts, the kernel's maps hold the evaluator's tables",
  async () => {
    namePrograms(sandbox, ...PROGRAMS);
    root = await sandbox.login();
    maps = await KernelMaps.of(root);
    prompt = await (await sandbox.login()).start(`sh -c 'exec hourglass 2>/dev/null'`);
    await restartDaemon(root, COPY_STORE);
    // Each run goes on from the state that the last one left.
    const property = fc.asyncProperty(
      fc.array(step, { minLength: 20, maxLength: 20 }),
      async (steps) => {
        for (const one of steps) {
          await take(one);
          await compare();
        }
      },
    );
    const { FUZZ_RUNS = 4, FUZZ_SEED = 1 } = process.env;
    await fc.assert(property, {
      numRuns: Number(FUZZ_RUNS),
      seed: Number(FUZZ_SEED),
      endOnFailure: true,
    });
  },
  600_000,
);
