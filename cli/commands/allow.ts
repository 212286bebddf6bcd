/** Who may give the restricted commands. The daemon enforces it. */

import type { Permissions } from '../../shared/protocol/control';
import { call } from '../client/call';
import { table } from '../output/layout';
import type { Command, Invocation } from '../syntax/command';
import { keywordList, spellings } from '../syntax/words';

type Permission = keyof Permissions;

const GRANTS: Readonly<Record<Permission, string>> = {
  control: 'config, criteria, enable and disable',
  logging: 'logging and logdaemon',
  setuid: "a user's clock reaches setuid programs and other users",
};

const OPTIONS = { control: 'control', logging: 'logging', setuid: 'setuid', all: 'all' } as const;

async function change({ name, words, out }: Invocation, allowed: boolean): Promise<void> {
  const named = keywordList(words, OPTIONS, `${name} option`).flatMap((option) =>
    option === 'all' ? ['control', 'logging'] : [option],
  );
  const set = Object.fromEntries(named.map((permission) => [permission, allowed]));
  const result = await call('allow', named.length > 0 ? { set } : {});
  out.report('allow', result, () =>
    table<Permission>(
      [
        { title: 'PERMISSION', cell: (each) => each },
        { title: 'STATE', cell: (each) => (result.permissions[each] ? 'allowed' : 'disallowed') },
        { title: 'COVERS', cell: (each) => GRANTS[each] },
      ],
      Object.keys(GRANTS) as Permission[],
    ),
  );
  out.warn(result.warnings);
}

export const allow: Command = {
  usage: ['allow [control | logging | all | setuid]'],
  details: `Alone, shows the permissions. Otherwise hands them to every user, which needs root.

  control   ${GRANTS.control}
  logging   ${GRANTS.logging}
  all       control and logging, but not setuid
  setuid    ${GRANTS.setuid}

With "control" anyone can load a rule that gives any process, root's too, a false time. With \
"setuid" anyone can defeat account expiry and the time limits of sudo.`,
  examples: ['allow control,logging'],
  keywords: spellings(OPTIONS),
  run: (invocation) => change(invocation, true),
};

export const disallow: Command = {
  usage: ['disallow [control | logging | all | setuid]'],
  details: 'Takes back what "allow" handed over. "all" is control and logging. Needs root.',
  keywords: spellings(OPTIONS),
  run: (invocation) => change(invocation, false),
};
