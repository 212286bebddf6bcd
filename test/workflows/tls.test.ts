import { requireProgram, useSandbox } from '../harness';

const sandbox = useSandbox();
const CURL_UNTRUSTED = 60;

requireProgram('openssl', 'curl')(
  'a certificate expires for curl and a static Go client',
  async () => {
    const session = await sandbox.login();
    await session.ok(`openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 30 \
    -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem`);
    const server = await session.start(
      'openssl s_server -accept 127.0.0.1:0 -cert cert.pem -key key.pem -www',
    );
    const url = `https://${(await server.waitFor(/ACCEPT (\S+)\n/))[1]}/`;
    expect((await session.run('ldd "$(command -v fetch-go)"')).stderr).toMatch(/not a dynamic/);

    await session.ok('hourglass clocks create clients delta 29 days');
    const go = await session.start(`hourglass run @clients -- fetch-go cert.pem ${url}`);
    const curl = `curl -sS --noproxy '*' --cacert cert.pem -o /dev/null -w '%{http_code}' ${url}`;
    expect(await go.ask()).toBe('200');
    expect(await session.ok(`hourglass run @clients -- ${curl}`)).toBe('200');

    await session.ok('hourglass clocks advance clients 2 days');
    expect(await go.ask()).toMatch(/certificate has expired .* is after/);
    expect(await session.run(`hourglass run @clients -- ${curl}`)).toMatchObject({
      status: CURL_UNTRUSTED,
      stderr: expect.stringContaining('certificate has expired'),
    });
    expect(await session.ok(curl)).toBe('200');

    await session.ok('hourglass clocks advance clients -32 days');
    expect(await go.ask()).toMatch(/not yet valid.* is before/);
  },
);
