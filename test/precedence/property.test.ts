import fc from 'fast-check';
import {
  choose,
  judge,
  leaderOffer,
  mayReach,
  NO_CLOCK,
  UNJUDGED,
  type ClockTraits,
  type Judgement,
  type Subject,
  type Tables,
} from '../../shared/precedence';
import { useSandbox } from '../harness';
import { frozen, live, load, mark, namePrograms, status, type Reading } from './support';

const PROGRAMS = ['one', 'two', 'fourteen-chars', 'fourteen-chars-more', 'ntpd'];
const FIRST_RUN_CLOCK = 100;

const mostly = <T>(usual: T, other: fc.Arbitrary<T>) =>
  fc.oneof({ weight: 4, arbitrary: fc.constant(usual) }, other);
const id = fc.constantFrom(0, 71, 72);
const program = fc.constantFrom(...PROGRAMS);

const rule = fc.record({
  program: fc.option(program, { freq: 4 }),
  uid: mostly(null, id),
  gid: mostly(null, id),
  euid: mostly(null, id),
  egid: mostly(null, id),
  always: fc.constantFrom(false, false, true),
  inherit: fc.boolean(),
  real: mostly(false, fc.boolean()),
});

const criterion = mostly(true, fc.constant(false));
const criteria = fc.record({
  always: criterion,
  ialways: criterion,
  ancestor: criterion,
  sid: criterion,
  rule: criterion,
  irule: criterion,
});

const act = fc.oneof(
  { weight: 6, arbitrary: fc.record({ kind: fc.constant('exec'), program }) },
  { weight: 4, arbitrary: fc.constant({ kind: 'fork' }) },
  { weight: 3, arbitrary: fc.constant({ kind: 'exit' }) },
  { weight: 2, arbitrary: fc.constant({ kind: 'setsid' }) },
  {
    weight: 2,
    arbitrary: fc.record({ kind: fc.constantFrom('uid', 'gid'), real: id, effective: id }),
  },
  { weight: 1, arbitrary: fc.constant({ kind: 'run' }) },
);

type Modelled = Subject & { judgement: Judgement; judgedSessionId: number };

/** Lives a life with the TypeScript evaluator, and writes it down for the fixture `family`. */
class Model {
  readonly words: string[] = [];
  readonly readings: Reading[] = [];
  readonly winners = new Set();
  private readonly line: Modelled[];
  private serial = FIRST_RUN_CLOCK;

  constructor(private readonly tables: Tables & { clocks: Map<number, ClockTraits> }) {
    const root = {
      uid: 0,
      gid: 0,
      euid: 0,
      egid: 0,
      privileged: false,
      elevationId: 0,
      exempt: false,
    };
    this.line = [
      { ...root, program: 'bash', pid: 1, sessionId: 1, judgedSessionId: 1, judgement: UNJUDGED },
    ];
    this.fork();
    this.exec('family-static');
  }

  act(act): void {
    const { pid, sessionId, uid, gid, euid, egid } = this.self;
    if (act.kind === 'exec') this.do(`exec:${act.program}`, () => this.exec(act.program));
    if (act.kind === 'fork') this.do('(', () => this.fork());
    if (act.kind === 'exit' && this.line.length > 2) this.do(')', () => this.line.pop());
    if (act.kind === 'setsid' && pid !== sessionId)
      this.do('setsid', () => this.become({ sessionId: pid }));
    if (act.kind === 'run') this.do(`run:${mark(++this.serial)}`, () => this.run(this.serial));
    if (euid !== 0 || (act.kind !== 'uid' && act.kind !== 'gid')) return;
    const [real, effective] = act.kind === 'uid' ? [uid, euid] : [gid, egid];
    if (real === act.real && effective === act.effective) return;
    this.do(`${act.kind}:${act.real},${act.effective}`, () =>
      this.rejudge({ [act.kind]: act.real, [`e${act.kind}`]: act.effective }),
    );
  }

  get life(): string {
    return ['say', ...this.words, ...Array(this.line.length - 2).fill(')')].join(' ');
  }

  get reading(): Reading {
    const { clockId } = this.self.judgement;
    return this.tables.clocks.get(clockId)?.real === false ? clockId : 'real';
  }

  private get self(): Modelled {
    return this.line.at(-1);
  }

  private get leader(): Judgement | undefined {
    return this.line.find(({ pid }) => pid === this.self.sessionId)?.judgement;
  }

  private do(word: string, effect: () => void): void {
    effect();
    this.words.push(word, 'say');
    this.readings.push(this.reading);
    this.winners.add(this.self.judgement.step);
  }

  private become(changes: Partial<Modelled>): void {
    this.line.push({ ...this.line.pop(), ...changes });
  }

  private rejudge(changes: Partial<Modelled>): void {
    this.become(changes);
    const { judgement: earlier, judgedSessionId: earlierSessionId, sessionId } = this.self;
    const around = { earlier, earlierSessionId, leader: this.leader, cgroupClockId: NO_CLOCK };
    this.become({ judgement: judge(this.self, around, this.tables), judgedSessionId: sessionId });
  }

  private fork(): void {
    this.line.push(this.self);
    this.rejudge({ pid: ++this.serial });
  }

  private exec(program: string): void {
    const { uid, euid, gid, egid, elevationId } = this.self;
    const privileged = uid !== euid || gid !== egid;
    this.rejudge({ program, privileged, elevationId: privileged ? ++this.serial : elevationId });
  }

  private run(clockId: number): void {
    const { pid, sessionId, judgedSessionId, euid, elevationId, program, judgement } = this.self;
    const clock = { real: false, inherit: false, ownerUid: euid, elevationId };
    if (program === 'ntpd' || !mayReach(clock, this.self, false)) return;
    this.tables.clocks.set(clockId, clock);
    const kept = judgedSessionId === sessionId ? judgement.candidates.sid : NO_CLOCK;
    const sid = pid === sessionId ? kept : leaderOffer(this.leader, this.tables);
    const candidates = { ...judgement.candidates, ancestor: clockId, sid };
    this.become({
      judgement: choose(candidates, this.self, this.tables),
      judgedSessionId: sessionId,
    });
  }
}

function ruleText(
  { program, uid, gid, euid, egid, real, always, inherit },
  clockId: number,
): string {
  const columns = [program, uid, gid, euid, egid].map((column) => column ?? '*');
  const flags = [always && 'always', inherit && 'inherit'].filter(Boolean);
  return [...columns, real ? 'orig' : frozen(clockId), ...flags].join(' ');
}

const sandbox = useSandbox();

test("over random rules, criteria and trees, each process reads the evaluator's choice", async () => {
  namePrograms(sandbox, ...PROGRAMS);
  const session = await sandbox.login();
  const winners = new Set();
  const lives = fc.array(fc.array(act, { minLength: 10, maxLength: 40 }), {
    minLength: 6,
    maxLength: 6,
  });
  const property = fc.asyncProperty(
    fc.array(rule, { minLength: 2, maxLength: 8 }),
    criteria,
    lives,
    async (rules, criteria, lives) => {
      const switches = Object.entries(criteria).map(([name, on]) => (on ? name : `no${name}`));
      await load(
        session,
        rules.map((one, index) => ruleText(one, index + 1)),
        switches.join(' '),
      );
      for (const acts of lives) {
        const model = new Model({
          criteria,
          allowSetuid: false,
          rules: rules.map((one, index) => ({ ...one, clockId: index + 1 })),
          clocks: new Map(
            rules.map((one, index) => [index + 1, { ...one, ownerUid: 0, elevationId: 0 }]),
          ),
        });
        const first = model.reading;
        for (const one of acts) model.act(one);
        const { life } = model;
        expect({ life, read: await live(session, life) }).toEqual({
          life,
          read: [first, ...model.readings],
        });
        model.winners.forEach((step) => winners.add(step));
      }
    },
  );
  const { FUZZ_RUNS = 20, FUZZ_SEED = 3 } = process.env;
  await fc.assert(property, {
    numRuns: Number(FUZZ_RUNS),
    seed: Number(FUZZ_SEED),
    endOnFailure: true,
  });

  expect(winners).toEqual(new Set(['always', 'ialways', 'ancestor', 'sid', 'rule', 'irule', null]));
  expect((await status(session)).health.disagreements).toBe(0);
}, 600_000);
