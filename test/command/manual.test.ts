/** Every command form and example of the HP-UX manual, typed into a shell, with its effect. */

import { uptime } from 'node:os';
import { eventually, quote, type Session, useSandbox } from '../harness';

const RULES = `## Progname UID GID eUID eGID Date [Time] [ALWAYS]
* * 104 * * act 1/1/2000 12:34
* root 105 * * rct 1/1/2000
* * tester * * rcd 1/1/2000
* * 107 * * delta 1 year
virct * * * * rct 1/1/2000
vircta other * * * rct 1/1/2000 always
foo other * * * rct 1/1/2000 19:45 always
vi1year * * * * delta 1 year
`;

const sandbox = useSandbox({ env: { TZ: 'America/Los_Angeles' } });
let shell: Session;

beforeAll(async () => {
  shell = await sandbox.login();
  await shell.ok('for name in virct vircta foo vi1year; do cp /bin/date $name; done');
  sandbox.write('rules', RULES);
  sandbox.write('newrules', 'virct * * * * act 2011-11-11 11:11\n');
});

/** What is typed, what it prints, and optionally a second command with what that then prints. */
type Row = [typed: string, prints: RegExp, then?: string, shows?: RegExp];

/** Rows run in order in one shell, after `before`. */
function chapter(title: string, before: string, rows: Row[]) {
  describe(title, () => {
    beforeAll(() => shell.ok(before));
    test.each(rows.map((row) => [row[0], row] as const))('%s', async (_, row) => {
      const [typed, prints, then, shows] = row;
      expect(await shell.ok(`{ ${typed}; } 2>&1`)).toMatch(prints);
      if (then) expect(await shell.ok(`{ ${then}; } 2>&1`)).toMatch(shows!);
    });
  });
}

const NOW = "date '+%F %T'";
/** A new file's time stamp comes from the kernel, so it is the real time. */
const BOOTED = Math.round(Date.now() / 1000 - uptime());
const REAL = `date -d @$((${BOOTED} + $(cut -d. -f1 /proc/uptime)))`;
const realPlus = (years = 0, hours = 0) =>
  `then=$(${REAL} '+%Y -%m-%d %T'); then=$((\${then%% *} + ${years}))\${then#* }; ` +
  `expected=$(date +%s -d "$then" || date +%s -d "\${then/-02-29/-02-28}"); ` +
  `echo off by $(((EPOCHSECONDS - expected - ${hours} * 3600) / 60)) minutes`;
const ON_TIME = /^off by 0 minutes$/m;
const asUser = (user: string, command: string, group = user) =>
  `setpriv --reuid ${user} --regid ${group} --clear-groups ${command}`;
const atPrompt = (...lines: string[]) => `printf '%s\\n' ${lines.map(quote).join(' ')} | hourglass`;
const after = (time: string) => new RegExp(`Date/time after alter: +${time}`);

chapter('starting and stopping', 'true', [
  ['hourglass shutdown', /shut down/, 'hourglass status; echo $?', /not running.*\n3$/],
  ['hourglass startup', /has started/, 'hourglass status', /State: +disabled/],
  ['hourglass enable', /is enabled/, 'hourglass status', /State: +enabled/],
  ['hourglass setdate 1/1/2000', after('2000-01-01'), NOW, /^2000-01-01/],
  ['hourglass setdate original', /prior to alter: 2000-01-01/, realPlus(), ON_TIME],
  ['hourglass setdate 1/1/2000; hourglass disable', /is disabled/, realPlus(), ON_TIME],
  ['hourglass STOP', /shut down/, 'pgrep -c "node|hourglass" || true', /^0$/],
  ['hourglass -enable', /is enabled/, 'hourglass –status', /State: +enabled/],
  ["hourglass INSTALL '$a0987eed' '$219ae0ba'", /No licence is needed/],
  ['hourglass version', /^HourGlass for Linux : version \d/],
  ['hourglass what', /^HourGlass for Linux : version \d/],
  ['hourglass -contact', /To report a fault/],
]);

chapter('quick start', 'true', [
  [
    'hourglass -setdate 2002-05-14',
    /^HourGlass for Linux : version/,
    'date',
    /^Tue May 14 .* PDT 2002$/,
  ],
  [
    'hourglass -setdate act 05/14/2002 10:30',
    after('2002-05-14 @ 10:30:00.0 \\(GMT: 2002-05-14 @ 17:30:00.0\\)'),
    'sleep 1.1; date',
    /^Tue May 14 10:30:00 PDT 2002$/,
  ],
  [
    'hourglass -setdate orig',
    /prior to alter: 2002-05-14 @ 10:30:00.0 \(GMT: 2002-05-14 @ 17:30:00.0\)/,
    realPlus(),
    ON_TIME,
  ],
  ['hourglass -setdate delta 2 years', after(''), realPlus(2), ON_TIME],
]);

const dated = (words: string, time: string): Row => [
  `hourglass -setdate ${words}`,
  after(time.replace(' ', ' @ ')),
  NOW,
  new RegExp(`^${time}`),
];

chapter('date and time formats', 'true', [
  dated('act 20010514', '2001-05-14'),
  dated('act 19991022', '1999-10-22'),
  dated('act 199912312359', '1999-12-31 23:59:00'),
  dated('act 19991231235959', '1999-12-31 23:59:59'),
  dated('act 05/14/2001', '2001-05-14'),
  dated('act 10-22-99', '1999-10-22'),
  dated('act 12/31/99 23:59:59', '1999-12-31 23:59:59'),
  dated('act 2001/05/14', '2001-05-14'),
  dated('act 99-10-22', '1999-10-22'),
  dated('act 99-12-31 23:59', '1999-12-31 23:59:00'),
  dated('act 14/05/2001', '2001-05-14'),
  dated('act 22-10-99', '1999-10-22'),
  dated('act 31-12-99 2359', '1999-12-31 23:59:00'),
  dated('act 31-12-37 235958', '2037-12-31 23:59:58'),
  dated('01/02/03 12:00', '2003-01-02 12:00'),
  dated('DELTA 5 YEARS', '2008-01-02 12:00'),
  dated('DELTA -7 YEARS', '2001-01-02 12:00'),
  dated('DT 2 YEARS 1 WEEKS 2 DAYS 3 HOURS', '2003-01-11 15:00'),
  ["hourglass -setdate DELTA '*' 4 YEARS", after(''), realPlus(4), ON_TIME],
  ["hourglass -setdate '*' DELTA 4 YEARS", after(''), realPlus(4), ON_TIME],
  [atPrompt('setdate DELTA * 5 YEARS 2 HOURS'), after(''), realPlus(5, 2), ON_TIME],
]);

chapter('the setdate command', 'true', [
  dated('absolute 2000/1/1', '2000-01-01'),
  dated('ABS 2001/1/1 01:01', '2001-01-01 01:01:00'),
  dated('rct 2025/05/14', '2025-05-14'),
  dated('RELative 2024/05/14', '2024-05-14'),
  dated('REL 2023/05/14', '2023-05-14'),
  dated('2025/05/14', '2025-05-14'),
  [atPrompt('setdate 2000-1-1', 'exit'), after('2000-01-01'), NOW, /^2000-01-01/],
  ['hourglass parse 01/02/03', /2003-01-02/, NOW, /^2000-01-01/],
  ['hourglass -setdate ORIGinal', after(''), realPlus(), ON_TIME],
]);

const inGroup = (gid: number | string) => asUser('root', NOW, String(gid));
const nextYear = `test $(./vi1year +%Y) = $(($(date +%Y) + 1)) && echo ahead`;

chapter('the hgconfig file', 'install -m 644 rules $HOURGLASS_HOME/hgconfig', [
  ['hourglass –config load', /:4: warning: .*rcd[^]*Loaded 8 rules/, './virct +%F', /^2000-01-01$/],
  [inGroup(104), /^2000-01-01 12:34:00$/, inGroup(105), /^2000-01-01/],
  [inGroup('tester'), /^2000-01-01/, nextYear, /^ahead$/],
  [`echo $(($(${asUser('root', 'date +%Y', '107')}) - $(date +%Y)))`, /^1$/],
  ['hourglass setdate 2020-02-02', after(''), './virct +%F', /^2020-02-02$/],
  [
    asUser('other', './vircta +%F'),
    /^2000-01-01$/,
    asUser('other', "./foo '+%F %H'"),
    /^2000-01-01 19$/,
  ],
  ['hourglass setdate orig; hourglass -config show', /8 rules from .*hgconfig[^]* vi1year /],
  ['hourglass config', /8 rules from/],
  ['hourglass -config read newrules', /newrules: 1 rule, no errors/, './virct +%F', /^2000-01-01$/],
  [
    'hourglass -config readshow newrules',
    /virct .* act 2011-11-11 11:11/,
    './virct +%F',
    /^2000-01-01$/,
  ],
  ['hourglass -config load newrules', /Loaded 1 rule/, './virct +%F', /^2011-11-11$/],
  [
    atPrompt('config read rules', 'config replace', 'exit'),
    /Loaded 8 rules/,
    './virct +%F',
    /^2000-01-01$/,
  ],
  ['hourglass disable; hourglass -enable', /with 8 rules/, './virct +%F', /^2000-01-01$/],
  [
    "echo 'bash * * * * act 2012-12-12' | hourglass config load -",
    /Loaded 1 rule/,
    "printf '%(%F)T'",
    /^(?!2012)/,
  ],
  ['hourglass -config reevaluate', /Reevaluated/, "printf '%(%F)T'", /^2012-12-12$/],
  [
    'hourglass config load newrules; hourglass config reevaluate',
    /Reevaluated/,
    realPlus(),
    ON_TIME,
  ],
]);

const switched = (name: string): Row[] => [
  [
    `hourglass CRITERIA NO${name}`,
    new RegExp(` ${name}\\w* +off`),
    'hourglass criteria | grep -c " off "',
    /^1$/,
  ],
  [`hourglass CRITERIA ${name}`, new RegExp(` ${name}\\w* +on`)],
];

chapter('criteria', 'true', [
  ...['ALWAYS', 'IALWAYS', 'ANC', 'ANCESTOR', 'SID', 'RULE', 'IRULE'].flatMap(switched),
  ['hourglass criteria norule nosid', / SID +off[^]* RULE +off/, './virct +%F', /^(?!2011)/],
  ['hourglass criteria rule sid', / SID +on[^]* RULE +on/, './virct +%F', /^2011-11-11$/],
  ['hourglass HELP CONFIG', /always[^]*ialways[^]*ancestor[^]*sid[^]*rule[^]*irule/],
]);

const json = (command: string, path: string) =>
  `hourglass ${command} --json | node -p 'const r = JSON.parse(fs.readFileSync(0)); ${path}'`;
const LOGGED = json('logging', 'Object.keys(r.options).filter((o) => r.options[o]).sort().join()');
const layout = json(
  'logdaemon',
  'const d = r.logDaemon; [d.running, d.intervalSeconds, d.pageLines, d.formFeed].join()',
);

chapter('logging', 'true', [
  ['hourglass –logdaemon', /./, layout, /^false/],
  ['hourglass –logdaemon start', /./, layout, /^true,20,55,false$/],
  ['! hourglass –logdaemon start', /already/, layout, /^true/],
  ['hourglass –logdaemon kill start 5', /./, layout, /^true,5,55,false$/],
  ['hourglass –logdaemon –force start 7 LINES 60 FF', /./, layout, /^true,7,60,true$/],
  ['hourglass –logdaemon kill', /./, layout, /^false/],
  ['hourglass –LOGD START 1 formfeed', /./, 'hourglass –logdaemon status', /running/],
  ['hourglass –logdaemon clear', /./, layout, /^false/],
  ['hourglass –logging altered', /./, LOGGED, /^altered$/],
  ['hourglass –logging unaltered', /./, LOGGED, /^altered,unaltered$/],
  ['hourglass –logging none', /./, LOGGED, /^$/],
  ['hourglass –logging exitalt', /./, LOGGED, /^exitalt$/],
  ['hourglass –logging exit', /./, LOGGED, /^exit,exitalt$/],
  ['hourglass –logging all', /./, LOGGED, /^altered,exit,exitalt,unaltered$/],
  ['hourglass -logging NO ALT; hourglass -logging', /altered/, LOGGED, /^altered$/],
  [
    'hourglass logdaemon start; ./virct; hourglass logdaemon kill; hourglass logging none',
    /./,
    'hourglass –showlog calls',
    /virct .*2011-11-11/,
  ],
  ['hourglass –showlog events', /root .*logdaemon/],
  [
    'rm $HOURGLASS_HOME/*.log; hourglass –buildlog',
    /hourglass_call.log/,
    'cat $HOURGLASS_HOME/hourglass_{call,event}.log',
    /virct[^]*logdaemon/,
  ],
]);

const mayUse = (command: string) =>
  `${asUser('tester', `hourglass ${command}`)} &>/dev/null && echo yes || echo no`;
const RIGHTS = `${mayUse('config reevaluate')}; ${mayUse('logging none')}`;

chapter('permissions', 'true', [
  ['hourglass -allow', /control +disallowed[^]*logging +disallowed/, RIGHTS, /^no\nno$/],
  ['hourglass –allow control', /control +allowed[^]*warning/, RIGHTS, /^yes\nno$/],
  ['hourglass –allow logging', /logging +allowed/, RIGHTS, /^yes\nyes$/],
  ['hourglass –disallow control', /control +disallowed/, RIGHTS, /^no\nyes$/],
  ['hourglass –disallow logging', /logging +disallowed/, RIGHTS, /^no\nno$/],
  ['hourglass –allow all', /setuid +disallowed/, RIGHTS, /^yes\nyes$/],
  ['hourglass –disallow all', /control +disallowed/, RIGHTS, /^no\nno$/],
  [
    'hourglass –allow control,logging',
    /control +allowed[^]*logging +allowed/,
    'hourglass disallow all',
    /./,
  ],
]);

chapter('the date and time', 'hourglass setdate act 2032-05-14 10:30', [
  ['hourglass –calendar', /^Year 2032, day 135$/],
  ['hourglass –clock', /^10:30:00.0$/],
  ['hourglass –date', /^2032-05-14 @ 10:30:00.0$/],
  ['hourglass –date LOCal', /^2032-05-14 @ 10:30:00.0$/],
  ['hourglass –date GMT', /^2032-05-14 @ 17:30:00.0 GMT$/],
  ['hourglass –dateline', /^FRI, MAY 14, 2032, 10:30 AM$/],
  [atPrompt('set gmt', 'clock', 'reset gmt', 'clock'), /^17:30:00.0 GMT\n10:30:00.0$/],
  [atPrompt('reset localtime', 'clock', 'set LOC', 'clock'), /^17:30:00.0 GMT\n10:30:00.0$/],
]);

const QUIET = /root +sleep +\d+ +2032-05-14 10:30:00 +sleep 600$/m;
const without = (shown: RegExp, hidden: RegExp) =>
  new RegExp(`^(?![^]*${hidden.source})[^]*${shown.source}`);
const ASKER = /known-calls +\d+ +2032-05-14/;
const SLEEPER = /sleep +\d+ +2032-05-14/;

describe('reports', () => {
  beforeAll(async () => {
    await shell.start('sleep 600');
    await (await shell.start('known-calls 3 5 7')).nextLine();
    await eventually(() => shell.ok('pgrep -x sleep'));
  });

  chapter('who', 'true', [
    ['hourglass -who me', QUIET],
    ['hourglass -who priv', without(SLEEPER, / real /)],
    ['hourglass -who', without(SLEEPER, / real /)],
    ['hourglass -who all', /^ *1 +root +bash +- +real [^]* sleep 600/m],
    ['hourglass -who alt active', without(ASKER, SLEEPER)],
    [
      'hourglass -who private calls',
      /\d+ +3 +5 +7 +15 +\d+ +2032-05-14 10:30:00 +known-calls 3 5 7/,
    ],
    ['hourglass -who all calls', /^ *\d+( +-){5} +real .*daemon.js/m],
    [asUser('tester', 'hourglass who me'), /COMMAND LINE/, mayUse('who all'), /^no$/],
  ]);

  chapter('status', 'hourglass setdate original', [
    ['hourglass –status stats', /clock_gettime +[1-9][^]*ftime[^]*Counters zeroed: .*\nRules: +1$/],
    ['hourglass -status config', /^1 rule from .*newrules/],
    ['hourglass status events', /root .*setdate/],
    ['hourglass -status all', /clock_gettime[^]*1 rule from[^]*setdate/],
    ['hourglass -status stats config event', /clock_gettime[^]*1 rule from[^]*setdate/],
    ['hourglass -status zero', /now 0/, 'hourglass status stats', /gettimeofday +0 +0\ntime +0 +0/],
  ]);
});

chapter(
  'command files and the prompt',
  "echo 'setdate act 2001-01-01' > one; echo '-setdate delta 1 day' > two",
  [
    ['hourglass -use one', /^HourGlass: setdate act 2001-01-01\nHourGlass for/, NOW, /^2001-01-01/],
    ['hourglass -useq two', /^HourGlass for/, NOW, /^2001-01-02/],
    ...['exit', 'quit', '//'].map((word): Row => [
      atPrompt(word, 'setdate orig'),
      /^$/,
      NOW,
      /^2001-01-02/,
    ]),
    [atPrompt('help'), /setdate +Give/],
    [atPrompt('set columns 60', 'set'), /Columns: +60/],
    [atPrompt('set COL 60', 'set 80', 'set'), /Columns: +80/],
    [atPrompt('set 132', 'set', 'reset 132', 'set'), /Columns: +132[^]*Columns: +80/],
    [atPrompt('set', 'set lines 50', 'set'), /Lines: +24[^]*Lines: +50/],
    ['COLUMNS=70 LINES=30 hourglass set', /Columns: +70\nLines: +30/],
    [atPrompt('reset paging', 'set', 'set paging', 'set'), /Paging: +off[^]*Paging: +on/],
    [
      `export HOURGLASS_LP=paper; ${atPrompt('set copylp', 'calendar', 'reset copylp', 'version')}`,
      /^Year 2001, day 2\nHourGlass/,
      'cat paper',
      /^Year 2001, day 2$/,
    ],
  ],
);
