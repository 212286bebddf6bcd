/** `criteria`, `allow` and `disallow`. Without a change, anyone may ask for their values. */

import type { Criteria } from '../../shared/precedence';
import type { Warning } from '../../shared/protocol/common';
import type { Permissions } from '../../shared/protocol/control';
import { planCriteria, planPermissions } from '../plans/settings';
import type { Handlers } from './handler';
import type { Needs } from './services';

const ALL_OFF: Warning = {
  code: 'all-criteria-off',
  message: 'Every criterion is off, so no process gets a private clock.',
};

const HANDED_OVER: Readonly<Partial<Record<string, Warning>>> = {
  control: {
    code: 'allow-control',
    message:
      "Every user can now enable and disable HourGlass, and load rules that set the time of any process, root's too. That defeats account expiry and sudo's time limits: treat it as giving them root.",
  },
  setuid: {
    code: 'allow-setuid',
    message:
      "A user's clock now reaches setuid programs and other users' processes that it starts or shares a session with. That defeats account expiry and sudo's time limits.",
  },
};

function criteriaCommand(set: Partial<Criteria> = {}): string | null {
  const words = Object.entries(set).map(([name, on]) => (on ? name : `no${name}`));
  return words.length === 0 ? null : `criteria ${words.join(' ')}`;
}

function allowCommand(set: Partial<Permissions> = {}): string | null {
  const words = Object.entries(set).map(([name, on]) => `${on ? 'allow' : 'disallow'} ${name}`);
  return words.length === 0 ? null : words.join('; ');
}

export function settingHandlers(
  needs: Needs<'changes' | 'observer'>,
): Handlers<'criteria' | 'allow'> {
  const { changes, observer } = needs;
  return {
    criteria: {
      access: ({ set }) => (criteriaCommand(set) === null ? 'anyone' : 'control'),
      audit: ({ set }) => criteriaCommand(set),
      run: async ({ set = {} }) => {
        if (criteriaCommand(set) !== null) await changes.set((book) => planCriteria(book, set));
        const { criteria } = observer.book.contents;
        return { criteria, warnings: Object.values(criteria).includes(true) ? [] : [ALL_OFF] };
      },
    },
    allow: {
      access: ({ set }) => (allowCommand(set) === null ? 'anyone' : 'root'),
      audit: ({ set }) => allowCommand(set),
      run: async ({ set = {} }) => {
        if (allowCommand(set) !== null) await changes.set((book) => planPermissions(book, set));
        const { permissions } = observer.book.contents;
        const warnings = Object.entries(set).flatMap(
          ([name, on]) => (on && HANDED_OVER[name]) || [],
        );
        return { permissions, warnings };
      },
    },
  };
}
