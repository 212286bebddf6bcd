import { MONTHS_END, prepareCron, runCron } from '../../scripts/common/cron';
import { requireProgram, useSandbox } from '../harness';

const sandbox = useSandbox({}, 'each');
const withCron = requireProgram('cron');
const { start, jobs, runs } = MONTHS_END;

// A minute is 0.1 s, which a busy machine can miss. `make bench ROWS=cron` counts the late ones.
withCron("at warp 600, cron runs each job once across a month's end, and none early", async () => {
  const { hourly, ...atFixedTimes } = jobs;
  await prepareCron(sandbox, atFixedTimes);
  const ran = (await runCron(sandbox, '2035-01-31 23:30 warp 600')).sort();
  const due = runs.filter((run) => !run.startsWith('hourly'));
  expect(ran.map((run) => run.split(' ')[0])).toEqual(due.map((run) => run.split(' ')[0]));
  expect(ran.filter((run, at) => run < due[at])).toEqual([]);
});

withCron('under warp idle, each job runs once and in its own minute', async () => {
  await prepareCron(sandbox, jobs);
  expect((await runCron(sandbox, `${start} warp idle`)).sort()).toEqual(runs);
});
