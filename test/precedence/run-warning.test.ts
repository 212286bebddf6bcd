import { useSandbox, type Session } from '../harness';
import { frozen, load, marksIn, namePrograms, type Reading } from './support';

const sandbox = useSandbox();
let root: Session;

beforeAll(async () => {
  namePrograms(sandbox, 'payroll', 'fourteen-chars-more', 'ntpd');
  root = await sandbox.login();
});

/** The rule is on line 2. */
async function runUnder(rule: string, program: string): Promise<[Reading, string]> {
  await load(root, [`unrelated * * * * ${frozen(9)} always`, rule]);
  const { stdout, stderr, status } = await root.run(`hourglass run ${frozen(1)} -- ${program} say`);
  expect(status).toBe(0);
  return [marksIn(stdout)[0], stderr];
}

test.each<[string, string, Reading]>([
  [`payroll * * * * ${frozen(2)} always`, './payroll', 2],
  [`family-static root * * * ${frozen(2)} always`, 'family-static', 2],
  [`fourteen-chars * * * * ${frozen(2)} always`, './fourteen-chars-more', 2],
  [`* root * * * ${frozen(2)} always`, './payroll', 2],
  [`node * * * * ${frozen(2)} always inherit`, './payroll', 2],
  ['payroll * * * * orig always', './payroll', 'real'],
])('run names the rule "%s", which outranks it for %s', async (rule, program, reading) => {
  const warning = expect.stringContaining(`the rule at ${sandbox.directory}/rules:2 outranks it`);
  expect(await runUnder(rule, program)).toEqual([reading, warning]);
});

test.each([
  `payroll * * * * ${frozen(2)}`,
  `payroll tester * * * ${frozen(2)} always`,
  `node * * * * ${frozen(2)} always`,
])('run says nothing of "%s", which leaves the command its clock', async (rule) => {
  expect(await runUnder(rule, './payroll')).toEqual([1, '']);
});

test('run says that a protected program keeps the real time', async () => {
  const warning = expect.stringContaining('"ntpd" always keeps the real time');
  expect(await runUnder('', './ntpd')).toEqual(['real', warning]);
});
