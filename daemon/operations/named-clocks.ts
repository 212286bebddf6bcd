/** `clocks`: clocks with a name, which many processes share and one command moves. */

import { toInstant } from '../../shared/protocol/instant';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { checkClockName, parseClock, parseDelta } from '../../shared/time/parse';
import { setterOf } from '../clocks/setter';
import { nowIn } from '../host/real-time';
import { planCreate, planDelete, planMove, type Move, type MovePlan } from '../plans/named-clocks';
import type { Caller } from '../processes/caller';
import { changeReport } from '../reports/clocks';
import type { Handler, Handlers } from './handler';
import { reporterOf } from './present';
import type { Needs } from './services';

type Names =
  `clocks.${'list' | 'create' | 'set' | 'advance' | 'skip' | 'pause' | 'resume' | 'delete'}`;
type Changed = ResultOf<'clocks.set'>;

export function namedClockHandlers(
  needs: Needs<'changes' | 'observer' | 'names'>,
): Handlers<Names> {
  const { changes, observer, names } = needs;
  const report = (plan: MovePlan): Changed => ({
    ...changeReport(plan.retiming),
    clock: reporterOf(observer.situation()).named(plan.named),
  });
  const moveClock = async (
    { name, timeZone }: ParamsOf<'clocks.pause'>,
    caller: Caller,
    move: Move,
  ): Promise<Changed> =>
    report(
      await changes.make((situation) =>
        planMove(situation, { name, move, readNow: () => nowIn(timeZone), caller }),
      ),
    );
  const pace = (kind: 'pause' | 'resume'): Handler<'clocks.pause'> & Handler<'clocks.resume'> => ({
    access: 'anyone',
    audit: ({ name }) => `clocks ${kind} ${name}`,
    run: (params, caller) => moveClock(params, caller, { to: { kind } }),
  });
  return {
    'clocks.list': {
      access: 'anyone',
      run: () => {
        const situation = observer.situation();
        const all = situation.book
          .allNamed()
          .sort((one, other) => (one.name < other.name ? -1 : 1));
        names.learn(all.map(({ ownerUid }) => ownerUid));
        const reporter = reporterOf(situation);
        return {
          realTime: toInstant(reporter.realNs),
          clocks: all.map((named) => reporter.named(named)),
        };
      },
    },
    'clocks.create': {
      access: 'anyone',
      audit: ({ name, clock }) => `clocks create ${name} ${clock.join(' ')}`,
      run: async (params, caller) => {
        const plan = await changes.make((situation) => {
          const [name, to] = [checkClockName(params.name), parseClock(params.clock)];
          const request = { name, move: { to }, readNow: () => nowIn(params.timeZone), caller };
          return planCreate(situation, request, setterOf(caller, observer.lookUp(caller.pid)));
        });
        return report(plan);
      },
    },
    'clocks.set': {
      access: 'anyone',
      audit: ({ name, clock }) => `clocks set ${name} ${clock.join(' ')}`,
      run: (params, caller) => moveClock(params, caller, { to: parseClock(params.clock) }),
    },
    'clocks.advance': {
      access: 'anyone',
      audit: ({ name, by }) => `clocks advance ${name} ${by.join(' ')}`,
      run: (params, caller) => moveClock(params, caller, { by: parseDelta(params.by) }),
    },
    'clocks.skip': {
      access: 'anyone',
      audit: ({ name, by }) => `clocks skip ${name} ${by.join(' ')}`,
      run: (params, caller) => moveClock(params, caller, { skip: parseDelta(params.by) }),
    },
    'clocks.pause': pace('pause'),
    'clocks.resume': pace('resume'),
    'clocks.delete': {
      access: 'anyone',
      audit: ({ name }) => `clocks delete ${name}`,
      run: async ({ name }, caller) => {
        const plan = await changes.make((situation) => planDelete(situation, name, caller));
        return { name, processCount: plan.processCount, warnings: plan.warnings };
      },
    },
  };
}
