import { useSandbox } from '../harness';
import { frozen, reads } from '../precedence/support';

/** Stands before the daemon, and refuses each parameter that the first release did not know. */
const OLDER_DAEMON = `
const { connect, createServer } = require('node:net');
const [own, real] = process.argv.slice(2);
createServer((client) => client.once('data', (line) => {
  const { id, params: { clock, timeZone, ...unknown } } = JSON.parse(line);
  const error = { code: 'bad-params', message: 'must NOT have additional properties' };
  if (Object.keys(unknown).length > 0) return client.end(JSON.stringify({ version: 1, id, error }) + '\\n');
  const daemon = connect(real);
  daemon.write(line);
  daemon.once('data', (reply) => (client.end(reply), daemon.end()));
})).listen(own, () => console.log('ready'));
`;

const sandbox = useSandbox();

test('setdate and run work with a daemon that has not been restarted since an upgrade', async () => {
  const session = await sandbox.login();
  sandbox.write('older/daemon.js', OLDER_DAEMON);
  const older = await session.start(
    'node older/daemon.js older/hourglass.sock $HOURGLASS_HOME/hourglass.sock',
  );
  await older.nextLine();
  await session.ok(`HOURGLASS_HOME=$PWD/older hourglass setdate ${frozen(1)}`);
  expect(await reads(session)).toBe(1);
  const run = `HOURGLASS_HOME=$PWD/older hourglass run ${frozen(2)} -- echo ran`;
  expect(await session.run(run)).toEqual({ stdout: 'ran\n', stderr: '', status: 0 });
});
