import Ajv from 'ajv';
import { readFileSync } from 'node:fs';
import { checkout, quote, useSandbox } from '../harness';

const sandbox = useSandbox({ hgconfig: 'payroll nobody * * * rct 12/31/2031 always\n' });
const published = JSON.parse(readFileSync(`${checkout}/docs/reports.schema.json`, 'utf8'));

test('the published schema is the one that the command prints', async () => {
  // To renew it: hourglass schema > docs/reports.schema.json
  expect(JSON.parse(await sandbox.ok('hourglass schema'))).toEqual(published);
});

test('each command gives one line of JSON that meets the schema', async () => {
  const session = await sandbox.login();
  const commands = {
    startup: 'startup',
    enable: 'enable',
    'setdate 2035-01-01 speed 2': 'setdate',
    date: 'now',
    'parse delta 1 day': 'parse',
    'clocks create billing 2031-12-31': 'clocks.create',
    'clocks set billing 2032-01-31': 'clocks.set',
    'clocks advance billing 1 day': 'clocks.advance',
    'clocks skip billing 1 day': 'clocks.skip',
    'clocks set billing warp 2': 'clocks.set',
    'parse warp idle': 'parse',
    'clocks pause billing': 'clocks.pause',
    'clocks resume billing': 'clocks.resume',
    clocks: 'clocks.list',
    [`attach @billing --pid ${session.pid}`]: 'attach',
    [`detach --pid ${session.pid}`]: 'detach',
    'clocks delete billing': 'clocks.delete',
    'who all': 'who',
    explain: 'explain.process',
    'explain --program payroll --user nobody': 'explain.program',
    config: 'config.show',
    'config read': 'config.read',
    'config replace': 'config.load',
    'config reevaluate': 'config.reevaluate',
    criteria: 'criteria',
    allow: 'allow',
    'logging exitalt': 'logging',
    'logdaemon start': 'logdaemon.start',
    logdaemon: 'logdaemon.status',
    'logdaemon kill': 'logdaemon.stop',
    buildlog: 'buildlog',
    'showlog calls': 'showlog.calls',
    'showlog calls --summary': 'showlog.summary',
    'status events': 'showlog.events',
    'status stats': 'status',
    'status all': 'status.all',
    'status zero': 'status.zero',
    set: 'settings',
    help: 'help',
    version: 'version',
    contact: 'contact',
    install: 'install',
    'setdate 2/30/2032': 'error',
    disable: 'disable',
    shutdown: 'shutdown',
    status: 'not-running',
    clock: 'now',
    'parse act 2035-01-01': 'parse',
  };
  const input = Object.keys(commands).map((command) => `${command} --json\n`);
  const { stdout } = await session.run('hourglass', { input: input.join('') });
  await session.ok('hourglass enable');

  const documents = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(documents.map(({ report }) => report)).toEqual(Object.values(commands));
  const ajv = new Ajv();
  const validate = ajv.compile(published);
  expect(documents.filter((document) => !validate(document))).toEqual([]);
  expect(validate({ version: 1, report: 'who' })).toBe(false);
});

test('hostile names and command lines stay text in the terminal and in JSON', async () => {
  const session = await sandbox.login();
  const name = `$'<b>\\e[2J\\n\\xff\\xc2\\x9b'`;
  await session.ok(`cp /bin/bash ${name}; hourglass setdate 2035-01-01`);
  const hostile = await session.start(`./${name} -c ${quote('echo; read')} $'\\e]0;x\\a\\u202e'`);
  await hostile.nextLine();

  const raw = /[^\n -~]/;
  const text = await session.ok(`hourglass who me; hourglass explain ${hostile.pid}`);
  expect(text).not.toMatch(raw);
  expect(text).toContain(String.raw`./<b>\x1b[2J\n\xff\u009b -c echo; read \x1b]0;x\x07\u202e`);

  const json = await session.ok('hourglass who me --json');
  expect(json).not.toMatch(raw);
  const { processes } = JSON.parse(json);
  expect(processes.find(({ pid }) => pid === hostile.pid).program).toMatch(/^<b>.*\[2J/);
});
