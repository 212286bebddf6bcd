/** `config`: the rules. */

import { requireRoom } from '../clocks/quota';
import { readRuleFile } from '../control/rule-files';
import { realNowNs } from '../host/real-time';
import { planReevaluate, planRules } from '../plans/rules';
import { ruleReports, ruleSetSummary } from '../reports/rules';
import type { Handlers } from './handler';
import type { Needs } from './services';

type Names = 'config.show' | 'config.load' | 'config.reevaluate';

export function configHandlers(needs: Needs<'changes' | 'observer' | 'paths'>): Handlers<Names> {
  const { changes, observer, paths } = needs;
  return {
    'config.show': {
      access: 'control',
      run: () => {
        const { book } = observer;
        const { file, loadedAt } = ruleSetSummary(book);
        return { file, loadedAt, rules: ruleReports(book, realNowNs()) };
      },
    },
    'config.load': {
      access: 'control',
      audit: ({ source }) => `config load ${source?.file ?? ''}`.trimEnd(),
      run: async ({ source }) => {
        observer.requireEnabled();
        const read = await readRuleFile(paths.ruleFiles, source);
        const plan = await changes.make(({ book }) => {
          requireRoom(book, 0, read.rules.length);
          return planRules(book, read, realNowNs());
        });
        return { rules: ruleSetSummary(plan.book), warnings: plan.warnings };
      },
    },
    'config.reevaluate': {
      access: 'control',
      audit: () => 'config reevaluate',
      run: async () => {
        const { moved } = await changes.make(({ book }) => planReevaluate(book));
        return { processCount: observer.situation().table.size, changedCount: moved.size };
      },
    },
  };
}
