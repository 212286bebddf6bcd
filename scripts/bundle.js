// Bundles the command, the daemon and the API, since one file loads far sooner than hundreds.
// Each library gets a bundle of its own, so that only the commands that use it pay for it.
const { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { isBuiltin } = require('node:module');
const { build } = require('esbuild');

const nativeModules = ['@2060.io/ffi-napi', '@2060.io/ref-napi', 'better-sqlite3'];
const common = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };
const libraries = new Map();

const separateLibraries = {
  name: 'separate-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      if (isBuiltin(path) || nativeModules.includes(path)) return { path, external: true };
      const name = path.replace('@', '').replaceAll('/', '-');
      libraries.set(name, require.resolve(path));
      return { path: `../lib/vendor/${name}.js`, external: true };
    });
  },
};

function bundleProgram(entry, outfile) {
  if (!existsSync(entry)) return;
  return build({
    ...common,
    entryPoints: [`./${entry}`],
    outfile,
    plugins: [separateLibraries],
    // import() becomes a lazy require(), which spares starting Node's ES module loader.
    supported: { 'dynamic-import': false },
    loader: { '.html': 'text', '.css': 'text', '.svg': 'text', '.txt': 'text' },
  });
}

function licencesOf(files) {
  const folders = new Set(files.map((file) => file.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)[0]));
  return [...folders].sort().flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map(
        (name) => `${folder.split('node_modules/').pop()}\n\n${readFileSync(`${folder}/${name}`)}`,
      ),
  );
}

async function bundleLibraries() {
  const outdir = 'build/lib/vendor';
  rmSync(outdir, { recursive: true, force: true });
  if (libraries.size === 0) return;
  const entryPoints = Object.fromEntries(libraries);
  const { metafile } = await build({ ...common, entryPoints, outdir, metafile: true });
  writeFileSync(`${outdir}/LICENSES`, licencesOf(Object.keys(metafile.inputs)).join('\n\n'));
}

async function main() {
  await Promise.all([
    bundleProgram('daemon/main.ts', 'build/lib/daemon.js'),
    bundleProgram('cli/api/index.ts', 'build/lib/api.js'),
    bundleProgram('cli/main.ts', 'build/hourglass.partial'),
  ]);
  await bundleLibraries();
  if (!existsSync('build/hourglass.partial')) return;
  // Last, because make takes this file's age for that of all the others.
  const code = readFileSync('build/hourglass.partial', 'utf8').replace(/^#!.*\n/, '');
  rmSync('build/hourglass.partial');
  writeFileSync('build/bin/hourglass', `#!/usr/bin/env node\n${code}`, { mode: 0o755 });
}

main().catch((error) => {
  // esbuild has printed its own errors.
  if (!error.errors) console.error(error);
  process.exitCode = 1;
});
