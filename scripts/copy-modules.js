// Copies native npm modules into FOLDER/node_modules: only the few files that they load.
//   usage: node scripts/copy-modules.js FOLDER MODULE...
const { cpSync, readdirSync, realpathSync } = require('node:fs');
const { dirname, join, relative } = require('node:path');

const [folder, ...names] = process.argv.slice(2);
const modules = realpathSync(join(__dirname, '../node_modules'));

for (const name of names) {
  const loaded = require(name);
  // It loads its binary with the first database.
  if (name === 'better-sqlite3') new loaded(':memory:').close();
}

const files = new Set();
for (const file of Object.keys(require.cache).filter((path) => path.startsWith(`${modules}/`))) {
  files.add(file);
  for (let parent = dirname(file); parent !== modules; parent = dirname(parent)) {
    for (const name of readdirSync(parent)) {
      if (/^(package\.json$|licen[cs]e)/i.test(name)) files.add(join(parent, name));
    }
  }
}
// libffi is linked into it.
if (names.includes('@2060.io/ffi-napi')) {
  files.add(join(modules, '@2060.io/ffi-napi/deps/libffi/LICENSE'));
}
for (const file of files) cpSync(file, join(folder, 'node_modules', relative(modules, file)));
