/** `startup`, `enable`, `disable`, `shutdown` and `allow`. */

import type { Warning } from '../../shared/protocol/common';
import type { Permissions } from '../../shared/protocol/control';
import type { ParamsOf, ResultOf } from '../../shared/protocol/operations';
import { installRules, readRules, ruleSetSummary } from '../clocks/rules';
import type { Context } from '../context';
import type { Lifecycle } from '../lifecycle';
import { KEEP_CANDIDATES } from '../processes/decide';
import type { Handlers } from '../server/handler';

const HANDED_OVER: Readonly<Partial<Record<string, string>>> = {
  control:
    "Every user can now enable and disable HourGlass, and load rules that set the time of any process, root's too. That defeats account expiry and sudo's time limits: treat it as giving them root.",
  setuid:
    "A user's clock now reaches setuid programs and other users' processes that it starts or shares a session with. That defeats account expiry and sudo's time limits.",
};

function allowCommand(set: Partial<Permissions> = {}): string | null {
  const words = Object.entries(set).map(([name, on]) => `${on ? 'allow' : 'disallow'} ${name}`);
  return words.length === 0 ? null : words.join('; ');
}

async function enable(
  context: Context,
  lifecycle: Lifecycle,
  params: ParamsOf<'enable'>,
): Promise<ResultOf<'enable'>> {
  const { state } = context;
  const enabled = state.get('enabled');
  if (enabled === null) {
    const read = await readRules(context);
    await lifecycle.enable(params, () => installRules(context, read));
    return { changed: true, rules: ruleSetSummary(state), warnings: read.warnings };
  }
  // Rules that were loaded from another file stay, as they must when this follows a crash.
  const loadedFile = state.get('ruleSet')?.file;
  const fromDefault = loadedFile === undefined || context.paths.ruleFiles.includes(loadedFile);
  const read = fromDefault ? await readRules(context) : undefined;
  const observeAll = params.observeAll === true || enabled.observeAll;
  const watchCalls = params.watchCalls === true || enabled.watchCalls === true;
  const changed = observeAll !== enabled.observeAll || watchCalls !== (enabled.watchCalls === true);
  if (read?.file) installRules(context, read);
  if (changed) state.set('enabled', { ...enabled, observeAll, watchCalls });
  await lifecycle.requireEnabled().commit();
  return { changed, rules: ruleSetSummary(state), warnings: read?.warnings ?? [] };
}

export function controlHandlers(
  context: Context,
  lifecycle: Lifecycle,
  stop: () => Promise<void>,
): Handlers<'startup' | 'enable' | 'disable' | 'shutdown' | 'allow'> {
  const { state } = context;
  return {
    startup: {
      access: 'root',
      audit: () => 'startup',
      run: () => ({ pid: process.pid, enabled: lifecycle.governor !== undefined }),
    },
    enable: {
      access: 'control',
      audit: ({ observeAll, watchCalls }) =>
        `enable${observeAll ? ' --observe-all' : ''}${watchCalls ? ' --watch-calls' : ''}`,
      run: (params) => enable(context, lifecycle, params),
    },
    disable: {
      access: 'control',
      audit: () => 'disable',
      run: async () => {
        const changed = lifecycle.governor !== undefined;
        await lifecycle.disable();
        return { changed };
      },
    },
    shutdown: {
      access: 'root',
      audit: () => 'shutdown',
      run: async () => {
        await stop();
        return { pid: process.pid };
      },
    },
    allow: {
      access: ({ set }) => (allowCommand(set) === null ? 'anyone' : 'root'),
      audit: ({ set }) => allowCommand(set),
      run: async ({ set = {} }) => {
        const permissions = { ...state.get('permissions'), ...set };
        state.set('permissions', permissions);
        state.store.flush();
        if (set.setuid !== undefined)
          await lifecycle.governor?.commit({ plan: KEEP_CANDIDATES, followLeaders: true });
        const warnings = Object.entries(set).flatMap(([name, on]): Warning[] => {
          const message = HANDED_OVER[name];
          return on && message !== undefined ? [{ code: `allow-${name}`, message }] : [];
        });
        return { permissions, warnings };
      },
    },
  };
}
