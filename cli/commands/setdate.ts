import { call, withNewerParams } from '../client/call';
import { changeLines } from '../output/times';
import { CLOCK_FORMS, CLOCK_KEYWORDS, clockParams } from '../syntax/clock-words';
import { type Command, type Invocation, isFromShell } from '../syntax/command';
import { BANNER } from '../system/installation';

async function setSessionClock(words: readonly string[], invocation: Invocation): Promise<void> {
  const callerEnds = isFromShell(invocation.conversation);
  const result = await withNewerParams(clockParams(words, invocation), { callerEnds }, (params) =>
    call('setdate', params, { blocking: true }),
  );
  invocation.out.report('setdate', result, () => [BANNER, ...changeLines(result)]);
  invocation.out.warn(result.warnings);
}

export const setdate: Command = {
  usage: [
    'setdate <clock>',
    'setdate pause | resume | speed N | warp N | warp idle | files CHOICE',
  ],
  details: `Gives every process of this session the clock, running ones too, and all that they \
start. Needs no root; under sudo it means the session that ran sudo. Run as another user from a shell \
that cannot hand the clock on, it is refused. <clock> is one of:

${CLOCK_FORMS}

A DATE is 2032-05-14, 05/14/2032, 14/05/2032, 20320514, ISO 8601 or @SECONDS; an ambiguous one is \
month first. A TIME is hh:mm[:ss] or hhmm[ss] in your time zone, and defaults to the time now. An \
OFFSET is signed numbers of years, months, weeks, days, hours, minutes and seconds.`,
  examples: [
    'setdate 2032-05-14',
    'setdate absolute 12/31/2031 23:59:59',
    'setdate delta -7 years 2 days',
    'setdate 2031-12-31 23:00 speed 60',
    'setdate 2031-12-31 23:00 warp 60',
    'setdate original',
  ],
  keywords: [...CLOCK_KEYWORDS, 'pause', 'resume'],
  run: (invocation) => setSessionClock(invocation.words, invocation),
};

function shorthand(usage: string, effect: string): Command {
  return {
    usage: [usage],
    details: `Short for "setdate ${usage}". ${effect}`,
    run: (invocation) => setSessionClock([invocation.name, ...invocation.words], invocation),
  };
}

export const pause = shorthand('pause', "The session's clock stays at what it reads now.");
export const resume = shorthand('resume', "The session's clock goes on from where it stopped.");
export const speed = shorthand(
  'speed N',
  "The session's clock goes on from what it reads now, at N seconds for each real one.",
);
export const warp: Command = {
  ...shorthand(
    'warp N | idle',
    `As "speed N", but the session's sleeps, timeouts and monotonic clocks keep that pace too. With "idle", time runs at its normal pace, and leaps to the next deadline whenever all threads wait.`,
  ),
  keywords: ['idle'],
};
