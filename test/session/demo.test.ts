import { useSandbox } from '../harness';

const sandbox = useSandbox({ enabled: false });

test('the demo shows each kind of clock', async () => {
  const output = await sandbox.ok(`${sandbox.checkout}/scripts/demo`);
  const dates = [...output.matchAll(/^\$ date\n(.*)/gm)].map(([, date]) => new Date(date));
  const year = new Date().getUTCFullYear();
  const years = [year, 2002, 2002, 2002, 2002, year, year + 2, year];
  expect(dates.map((date) => date.getUTCFullYear())).toEqual(years);

  const [, running, ranOn, frozen, stillFrozen] = dates.map(Number);
  expect(ranOn - running).toBeGreaterThanOrEqual(2000);
  expect([frozen, stillFrozen]).toEqual(Array(2).fill(Date.UTC(2002, 4, 14, 10, 30)));
});
