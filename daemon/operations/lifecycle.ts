/** `startup`, `enable`, `disable` and `shutdown`. */

import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { readRuleFile } from '../control/rule-files';
import { realNowNs } from '../host/real-time';
import { planRules } from '../plans/rules';
import { ruleSetSummary } from '../reports/rules';
import type { Handlers } from './handler';
import type { Needs } from './services';

type LifecycleNeeds = Needs<'lifecycle' | 'observer' | 'paths' | 'stop'>;
type Names = 'startup' | 'enable' | 'disable' | 'shutdown';

async function enable(
  { lifecycle, observer, paths }: LifecycleNeeds,
  params: ParamsOf<'enable'>,
): Promise<ResultOf<'enable'>> {
  // Rules that were loaded from another file stay, as they must when this follows a crash.
  const loadedFile = observer.book.contents.ruleSet?.file;
  const fromDefault = loadedFile === undefined || paths.ruleFiles.includes(loadedFile);
  const read = fromDefault ? await readRuleFile(paths.ruleFiles) : undefined;
  const plan = await lifecycle.enable(params, (book) =>
    read?.file ? planRules(book, read, realNowNs()) : { book, warnings: [] },
  );
  return { changed: plan.changed, rules: ruleSetSummary(plan.book), warnings: plan.warnings };
}

export function lifecycleHandlers(needs: LifecycleNeeds): Handlers<Names> {
  const { lifecycle, observer, stop } = needs;
  return {
    startup: {
      access: 'root',
      audit: () => 'startup',
      run: () => ({ pid: process.pid, enabled: observer.isEnabled }),
    },
    enable: {
      access: 'control',
      audit: ({ observeAll, watchCalls }) =>
        `enable${observeAll ? ' --observe-all' : ''}${watchCalls ? ' --watch-calls' : ''}`,
      run: (params) => enable(needs, params),
    },
    disable: {
      access: 'control',
      audit: () => 'disable',
      run: async () => ({ changed: await lifecycle.disable() }),
    },
    shutdown: {
      access: 'root',
      audit: () => 'shutdown',
      run: async () => {
        await stop();
        return { pid: process.pid };
      },
    },
  };
}
