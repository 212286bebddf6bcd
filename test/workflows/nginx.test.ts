import { eventually, requireProgram, useSandbox } from '../harness';
import { freePort } from './support';

const sandbox = useSandbox();

const configuration = (port: number) => `
  daemon off; worker_processes 2; user tester; pid nginx.pid; error_log stderr;
  events {}
  http {
    access_log off;
    ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path temp;`).join(' ')}
    server { listen 127.0.0.1:${port} reuseport; return 200 $pid; }
  }`;

requireProgram('nginx', 'curl')('a running nginx is attached and detached', async () => {
  const port = await freePort();
  const session = await sandbox.login();
  const file = sandbox.write('nginx.conf', configuration(port));
  const master = await session.start(`nginx -e stderr -p . -c ${file}`);

  /** Asks until both workers have answered, and expects the date of every answer on the way. */
  async function askWorkers(expectDate: (ms: number) => void): Promise<string[]> {
    const workers = new Set<string>();
    for (let tries = 0; workers.size < 2 && tries < 100; tries++) {
      const answer = await session.ok(`curl -sSi --noproxy '*' http://127.0.0.1:${port}/`);
      expectDate(Date.parse(/^Date: (.*)$/m.exec(answer)![1]));
      workers.add(answer.split('\r\n\r\n')[1]);
    }
    expect(workers.size).toBe(2);
    return [...workers].sort();
  }
  const real = (ms: number) => expect(Math.abs(ms - Date.now())).toBeLessThan(60_000);
  const shifted = (ms: number) => expect(new Date(ms).toISOString()).toMatch(/^2035-06-15T12:0/);

  const workers = await eventually(() => askWorkers(real));
  await session.ok(`hourglass attach 2035-06-15 12:00 --pid ${master.pid} --tree`);
  expect(await askWorkers(shifted)).toEqual(workers);
  real(1000 * Number(await session.ok('date +%s')));

  await session.ok(`kill -HUP ${master.pid}`);
  await eventually(() => session.ok(`! ps -p ${workers.join(',')}`));
  const successors = await askWorkers(shifted);

  await session.ok(`hourglass detach --pid ${master.pid} --tree`);
  expect(await askWorkers(real)).toEqual(successors);
  expect(await master.stop('QUIT')).toBe(0);
});
