/** stress-ng's timer, futex and signal stressors, each checking its own results. */

import { outcomeOf, type Job, type Suite } from './suite';

const STRESSORS = `alarm clock hrtimers itimer nanosleep sleep timer timerfd
  futex mq mutex sem sem-sysv
  kill sigabrt sigchld sigfd sigfpe sigio signal signest sigpending sigpipe sigq sigrt sigsegv
  sigsuspend sigtrap`.split(/\s+/);
const STATUSES = { 0: 'pass', 2: 'fail', 3: 'no resource', 4: 'unsupported' };

function jobOf(stressor: string): Job {
  const name = `stress-ng/${stressor}`;
  return {
    name,
    command: `stress-ng --${stressor} 1 --verify --timeout 1 --metrics-brief`,
    limitSeconds: 20,
    pool: 'busy',
    outcomes({ status, stdout, stderr }) {
      // Some stressors report a failed check and still end with status 0.
      const complained = status === 0 && /^stress-ng: fail:/m.test(stdout + stderr);
      return new Map([[name, complained ? 'fail' : outcomeOf(status, STATUSES)]]);
    },
  };
}

export const stressNg: Suite = {
  name: 'stress-ng',
  jobs: (isChosen) => STRESSORS.map(jobOf).filter(({ name }) => isChosen(name)),
};
