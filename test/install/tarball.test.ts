import { dirname } from 'node:path';
import { checkout, useSandbox } from '../harness';
import { TRY_IT, withoutCheckout } from './support';

const sandbox = useSandbox({ enabled: false });
const installed = 'project/node_modules/hourglass-linux';

// npm would compile SQLite for minutes, so this takes the checkout's.
// scripts/check-packages makes the real install.
beforeAll(async () => {
  const npm = `PATH=${dirname(process.execPath)}:$PATH npm`;
  await sandbox.ok(`(set -eo pipefail
    mkdir -p ${installed}
    cd ${checkout}
    tarball=$(${npm} pack --silent --pack-destination ${sandbox.directory})
    node scripts/copy-modules.js ${sandbox.directory}/project better-sqlite3
    cd ${sandbox.directory}
    tar -xf $tarball --strip-components 1 -C ${installed})`);
}, 120_000);

test("the tarball's command works without the checkout, and has nothing to compile", async () => {
  const { bin, scripts } = JSON.parse(sandbox.read(`${installed}/package.json`));
  expect(Object.keys(scripts).filter((name) => name.endsWith('install'))).toEqual([]);
  const script = `mkdir bin; ln -s ../${installed}/${bin.hourglass} bin; PATH=$PWD/bin:$PATH; ${TRY_IT}`;
  expect(await sandbox.ok(withoutCheckout(sandbox, script))).toBe('2035');
});

test('its API loads as CommonJS and as an ES module', async () => {
  sandbox.write('project/a.cjs', `console.log(typeof require('hourglass-linux').connect);`);
  sandbox.write(
    'project/b.mjs',
    `import { connect } from 'hourglass-linux'; console.log(typeof connect);`,
  );
  const script = 'node project/a.cjs; node project/b.mjs';
  expect(await sandbox.ok(withoutCheckout(sandbox, script))).toBe('function\nfunction');
});

test('its API has types', async () => {
  sandbox.write(
    'project/typed.ts',
    `import { connect } from 'hourglass-linux';
     connect().then((hourglass) => hourglass.createClock(2035));`,
  );
  const { stdout } = await sandbox.run(
    `${checkout}/node_modules/.bin/tsc --strict --noEmit --module node16 --lib es2022 \
      --typeRoots ${checkout}/node_modules/@types --types node project/typed.ts`,
  );
  expect(stdout.trim()).toMatch(/^project\/typed.ts.*'number' is not assignable.*'When'\.$/);
});
