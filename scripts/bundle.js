// Bundles the command, the daemon and the API, since one file loads far sooner than hundreds.
// Each library gets a bundle of its own, so that only the commands that use it pay for it.
const { spawnSync } = require('node:child_process');
const { readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { isBuiltin } = require('node:module');
const { build } = require('esbuild');

const nativeModules = ['@2060.io/ffi-napi', '@2060.io/ref-napi', 'better-sqlite3'];
// `setdate` imports these, and opening a file would cost more than their few lines do.
const inlinedLibraries = ['damerau-levenshtein'];
const common = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };
const commandCache = 'build/lib/command.js.cache';
const libraries = new Map();

const separateLibraries = {
  name: 'separate-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      if (isBuiltin(path) || nativeModules.includes(path)) return { path, external: true };
      if (inlinedLibraries.includes(path)) return undefined;
      const name = path.replace('@', '').replaceAll('/', '-');
      libraries.set(name, require.resolve(path));
      return { path: `../lib/vendor/${name}.js`, external: true };
    });
  },
};

function bundleProgram(entry, outfile, options = {}) {
  return build({
    ...common,
    entryPoints: [`./${entry}`],
    outfile,
    plugins: [separateLibraries],
    // import() becomes a lazy require(), which spares starting Node's ES module loader.
    supported: { 'dynamic-import': false },
    loader: { '.html': 'text', '.css': 'text', '.svg': 'text', '.txt': 'text' },
    ...options,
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
  const entryPoints = Object.fromEntries(libraries);
  const { metafile } = await build({ ...common, entryPoints, outdir, metafile: true });
  const files = [
    ...Object.keys(metafile.inputs),
    ...inlinedLibraries.map((name) => `node_modules/${name}`),
  ];
  writeFileSync(`${outdir}/LICENSES`, licencesOf(files).join('\n\n'));
}

// V8 compiles lazily, so the cache is taken after a setdate, in a home where no daemon can be.
function cacheCommandCode() {
  const warmUp = `
    const { script } = require('./build/lib/loader.js');
    process.on('exit', () => fs.writeFileSync('${commandCache}', script.createCachedData()));`;
  const env = { HOURGLASS_HOME: '/dev/null' };
  spawnSync(process.execPath, ['-e', warmUp, 'hourglass', 'setdate', '2035-01-01'], { env });
}

async function main() {
  // V8 checks a cache only against the length of its source.
  rmSync(commandCache, { force: true });
  await Promise.all([
    bundleProgram('daemon/main.ts', 'build/lib/daemon.js'),
    bundleProgram('cli/api/index.ts', 'build/lib/api.js'),
    bundleProgram('cli/main.ts', 'build/lib/command.js', {
      banner: { js: '(function (require, __dirname) {' },
      footer: { js: '})' },
    }),
    bundleProgram('cli/loader.ts', 'build/lib/loader.js'),
  ]);
  await bundleLibraries();
  cacheCommandCode();
  // Last, because make takes this file's age for that of all the others.
  const code = readFileSync('build/lib/loader.js', 'utf8');
  rmSync('build/lib/loader.js');
  writeFileSync('build/bin/hourglass', `#!/usr/bin/env node\n${code}`, { mode: 0o755 });
}

main().catch((error) => {
  // esbuild has printed its own errors.
  if (!error.errors) console.error(error);
  process.exitCode = 1;
});
