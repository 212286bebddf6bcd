/** `config` and `criteria`. */

import type { Criteria } from '../../shared/precedence';
import type { RuleReport } from '../../shared/protocol/rules';
import type { ClockBook } from '../clocks/book';
import { requireRoom } from '../clocks/quota';
import { installRules, readRules, ruleSetSummary } from '../clocks/rules';
import type { Context } from '../context';
import { realNowNs } from '../host/real-time';
import type { Lifecycle } from '../lifecycle';
import { KEEP_CANDIDATES } from '../processes/decide';
import { reevaluatePlan } from '../processes/plans';
import { clockReading } from '../reports/clocks';
import type { Handlers } from '../server/handler';

type Names = 'config.show' | 'config.load' | 'config.reevaluate' | 'criteria';

const ALL_OFF = {
  code: 'all-criteria-off',
  message: 'Every criterion is off, so no process gets a private clock.',
};

function ruleReports(book: ClockBook): RuleReport[] {
  const realNs = realNowNs();
  return book.rules().map(({ origin: { line, text, pattern, inherit }, setting }) => {
    const timing = book.timingOf({ setting });
    const clock = timing === undefined ? null : clockReading(timing, realNs);
    return { line, text, ...pattern, inherit, definition: setting.definition, clock };
  });
}

function criteriaCommand(set: Partial<Criteria> = {}): string | null {
  const words = Object.entries(set).map(([name, on]) => (on ? name : `no${name}`));
  return words.length === 0 ? null : `criteria ${words.join(' ')}`;
}

export function configHandlers(context: Context, lifecycle: Lifecycle): Handlers<Names> {
  const { state, book } = context;
  return {
    'config.show': {
      access: 'control',
      run: () => {
        const { file, loadedAt } = ruleSetSummary(state);
        return { file, loadedAt, rules: ruleReports(book) };
      },
    },
    'config.load': {
      access: 'control',
      audit: ({ source }) => `config load ${source?.file ?? ''}`.trimEnd(),
      run: async ({ source }) => {
        const governor = lifecycle.requireEnabled();
        const read = await readRules(context, source);
        await requireRoom(governor, 0, read.rules.length);
        installRules(context, read);
        await governor.commit();
        return { rules: ruleSetSummary(state), warnings: read.warnings };
      },
    },
    'config.reevaluate': {
      access: 'control',
      audit: () => 'config reevaluate',
      run: async () => {
        const governor = lifecycle.requireEnabled();
        const moved = await governor.commit({ plan: reevaluatePlan(book) });
        return { processCount: governor.table.size, changedCount: moved.size };
      },
    },
    criteria: {
      access: ({ set }) => (criteriaCommand(set) === null ? 'anyone' : 'control'),
      audit: ({ set }) => criteriaCommand(set),
      run: async ({ set }) => {
        const criteria = { ...state.get('criteria'), ...set };
        if (criteriaCommand(set) !== null) {
          state.set('criteria', criteria);
          state.store.flush();
          await lifecycle.governor?.commit({ plan: KEEP_CANDIDATES, followLeaders: true });
        }
        return { criteria, warnings: Object.values(criteria).includes(true) ? [] : [ALL_OFF] };
      },
    },
  };
}
