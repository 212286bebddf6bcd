// Prints the few files of node_modules that the bundles load, for guests and `make install`.
const { existsSync } = require('node:fs');
const { dirname, join, relative } = require('node:path');

require('@2060.io/ffi-napi');
require('@2060.io/ref-napi');
new (require('better-sqlite3'))(':memory:').close();

const files = new Set();
for (const loaded of Object.keys(require.cache)) {
  const file = relative('.', loaded);
  if (!file.startsWith('node_modules/')) continue;
  files.add(file);
  for (let folder = dirname(file); folder !== '.'; folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) files.add(join(folder, 'package.json'));
  }
}
console.log([...files].join('\n'));
