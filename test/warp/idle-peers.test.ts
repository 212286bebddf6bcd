import { quote, useSandbox, type Session } from '../harness';

const sandbox = useSandbox();

const IDLE = 'hourglass run 2035-01-01 00:00 warp idle --';
const KINDS = ['tcp', 'tcp6', 'udp', 'udp-unconnected', 'unix', 'unix-datagram'];

let root: Session;
beforeAll(async () => {
  root = await sandbox.login();
});

async function askOutsider(kind: string, manner: string, client = 'idle-peers'): Promise<string> {
  const server = await root.start(`idle-peers serve ${kind} ${manner === 'log' ? 0 : 100}`);
  const port = await server.nextLine();
  const { stdout } = await root.run(`${IDLE} ${client} ask ${kind} ${port} ${manner}`);
  await server.stop();
  return stdout.trim();
}

describe('time does not leap over the answer of an outside server', () => {
  test.each(KINDS)('by %s', async (kind) => {
    expect(await askOutsider(kind, 'poll')).toBe('ok');
  });

  test.each([
    ["when the timeout is another thread's", 'thread', 'idle-peers'],
    ["when it is another process's", 'thread', 'timeout 3600 idle-peers'],
    ['when the client only keeps trying', 'trying', 'idle-peers'],
    ['when the client is an i386 program', 'poll', 'idle-peers-i386'],
  ])('%s', async (_, manner, client) => {
    expect(await askOutsider('tcp', manner, client)).toBe('ok');
  });

  test('that is the daemon', async () => {
    const script = 'timeout 3600 hourglass status >/dev/null && date +%H';
    expect(await root.ok(`${IDLE} sh -c '${script}'`)).toBe('00');
  });

  test('that sends its answer in parts', async () => {
    const server = await root.start(
      `node -e ${quote(`const server = require('http').createServer((_, response) => {
        setTimeout(() => response.write('a'), 700);
        setTimeout(() => response.end('b'), 750);
      }).listen(0, '127.0.0.1', () => console.log(String(server.address().port)))`)}`,
    );
    const client = `fetch('http://127.0.0.1:${await server.nextLine()}')
      .then((response) => response.text()).then(console.log).then(() => process.exit())`;
    expect(await root.ok(`${IDLE} timeout 3600 node -e ${quote(client)}`)).toBe('ab');
    await server.stop();
  });
});

test('nor over a child that is on another clock', async () => {
  const script = 'timeout 3600 hourglass run 2001-01-01 -- sleep 0.3 && date +%H';
  expect(await root.ok(`${IDLE} sh -c '${script}'`)).toBe('00');
});

describe('time leaps', () => {
  // Were each round held up, even for half a second, these would outlast the test.
  test.each(KINDS)(
    'for a server on the clock that sleeps before it answers by %s',
    async (kind) => {
      const script = `exec 3< <(exec idle-peers serve ${kind} 3600000); read -r port <&3
      for round in {1..5}; do idle-peers ask ${kind} $port; done; date +%H; kill $!`;
      expect(await root.ok(`${IDLE} bash -c ${quote(script)}`)).toBe(`${'ok\n'.repeat(5)}15`);
    },
  );

  test('while a pooled connection to an outside server lies idle', async () => {
    expect(await askOutsider('tcp', 'pool')).toBe('ok');
  });

  test('while messages go to an outside log', async () => {
    expect(await askOutsider('unix-datagram', 'log')).toBe('ok');
  });

  test('while output goes to an outside pipe, and input may come from one', async () => {
    const script =
      'cat >/dev/null <&3 & for round in {1..200}; do sleep 60; date +%R; done; kill $!';
    const quiet = await root.start('sleep infinity');
    const command = `${IDLE} bash -c '${script}' 3</proc/${quiet.pid}/fd/0 | tail -n 1`;
    expect(await root.ok(command)).toMatch(/^03:2\d$/);
    await quiet.stop();
  });

  test('for a Node.js child with a channel to its outside parent', async () => {
    const child = `process.on('message', async () => {
        for (let round = 0; round < 200; round++) {
          await require('timers/promises').setTimeout(60000);
          console.log(round);
        }
        process.send(new Date().getUTCHours(), () => process.exit());
      })`;
    const parent = `const { execSync, spawn } = require('child_process');
      const stdio = ['pipe', 'pipe', 'inherit', 'ipc'];
      const child = spawn('node', ['-e', process.argv[1]], { stdio });
      child.on('message', (hour) => console.log(String(hour))).stdout.resume();
      execSync('hourglass attach 2035-01-01 00:00 warp idle --pid ' + child.pid);
      child.send('start');`;
    expect(await root.ok(`node -e ${quote(parent)} ${quote(child)}`)).toBe('3');
  });
});
