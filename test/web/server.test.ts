import { eventually, requireProgram, type Session, useSandbox } from '../harness';
import { freePort } from '../workflows/support';
import { hgconfig, serve, startReader } from './scene';

const test = requireProgram('curl', 'busybox');
const sandbox = useSandbox({ hgconfig });
let root: Session;
let url: string;

const curl = (words: string) => root.ok(`curl -sSi --noproxy '*' ${words}`);
const statusOf = async (words: string) => Number((await curl(words)).split(' ')[1]);

beforeAll(async () => {
  root = await sandbox.login();
  await startReader(sandbox, 'root', '2035-01-01', 'job-of-root');
  await startReader(sandbox, 'other', '2036-01-01', 'job-of-other');
  ({ url } = await serve(root));
});

test('it listens on loopback alone, and only reads', async () => {
  const port = Number(new URL(url).port).toString(16).toUpperCase().padStart(4, '0');
  const listening = await root.ok(
    `awk '$4 == "0A" && $2 ~ /:${port}$/ { print $2 }' /proc/net/tcp*`,
  );
  expect(listening).toBe(`0100007F:${port}`);
  expect(await statusOf(`-X POST ${url}`)).toBe(405);
  expect(await statusOf(`${url}hgconfig`)).toBe(404);
  expect(await statusOf(`--head ${url}`)).toBe(200);
});

test.each([
  ['localhost:8080', 200],
  ['[::1]', 200],
  ['elsewhere.test', 403],
  ['localhost.elsewhere.test', 403],
  ['127.0.0.1:80@elsewhere.test', 403],
])('Host: %s gets %d', async (host, status) => {
  expect(await statusOf(`-H 'Host: ${host}' ${url}`)).toBe(status);
});

test("other users' processes show only when root opts in", async () => {
  const own = await curl(url);
  expect(own).toContain('job-of-root');
  expect(own).not.toMatch(/job-of-other|2036-01-01/);
  expect(await curl((await serve(root, '--show-all')).url)).toContain('job-of-other');

  const tester = await sandbox.login({ user: 'tester' });
  await tester.ok('hourglass setdate 2037-01-01');
  const theirs = await curl((await serve(tester)).url);
  expect(theirs).toContain('2037-01-01');
  expect(theirs).not.toMatch(/job-of-|203[56]-01-01/);
  const refused = await tester.run('hourglass web --show-all');
  expect(refused.stderr).toMatch(/only root/i);
  expect(refused.status).not.toBe(0);
});

test.each([
  ['--port 65536', /0 to 65535/],
  ['--port http', /0 to 65535/],
  ['--port $used', /in use/],
  ["--host ''", /host/],
  ['--cgi --port 80', /--cgi/],
  ['8080', /--port/],
])('web %s is refused', async (flags, cause) => {
  const { stderr, status } = await root.run(`used=${new URL(url).port}; hourglass web ${flags}`);
  expect(stderr).toMatch(cause);
  expect(status).not.toBe(0);
});

test('with no daemon, the page says so', async () => {
  const session = await sandbox.login({ env: { HOURGLASS_HOME: `${sandbox.directory}/none` } });
  expect(await curl((await serve(session)).url)).toMatch(/not running.*hourglass enable/s);
});

test('a web server runs it as a CGI program, by a link or a script', async () => {
  const port = await freePort();
  sandbox.write('site/cgi-bin/all', '#!/bin/sh\nexec hourglass web --cgi --show-all\n', 0o755);
  await root.ok('ln -s "$(command -v hourglass)" site/cgi-bin/hourglass');
  await root.start(`busybox httpd -f -p 127.0.0.1:${port} -h ${sandbox.directory}/site`);
  const page = await eventually(() => curl(`http://127.0.0.1:${port}/cgi-bin/hourglass`));
  expect(page).toMatch(/^HTTP\/1.. 200.*text\/html.*job-of-root.*<\/html>$/s);
  expect(page).not.toContain('job-of-other');
  expect(await curl(`http://127.0.0.1:${port}/cgi-bin/all`)).toContain('job-of-other');
});

test('as a CGI program it takes no query for a command, but a CGI script may give one', async () => {
  const request = 'GATEWAY_INTERFACE=CGI/1.1 REQUEST_METHOD=GET QUERY_STRING=disable';
  const linked = `${request} SCRIPT_FILENAME=$(command -v hourglass) hourglass disable`;
  expect(await root.ok(linked)).toMatch(/^Status: 200 OK.*>enabled</s);
  const scripted = `${request} SCRIPT_FILENAME=/srv/report hourglass run 2035-01-01 -- date +%Y`;
  expect(await root.ok(scripted)).toBe('2035');
});

test('all clocks are read at one instant', async () => {
  const times = [...(await curl(url)).matchAll(/data-wall-ms="(\d+)"/g)].map(([, ms]) =>
    Number(ms),
  );
  // The real time comes first, and the rule that holds backup on it last.
  expect(Math.abs(times.at(-1)! - times[0])).toBeLessThanOrEqual(1);
});

test('the page stays up while HourGlass is disabled', async () => {
  await root.ok('hourglass disable');
  expect(await curl(url)).toMatch(/200 OK.*>disabled<.*Recent events.*disable/s);
});
