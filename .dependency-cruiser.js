// Holds the layers that docs/architecture.md describes. `make lint` runs it.

// Highest first. A part may import those in later rows, and no other part of its own row.
const LAYERS = {
  daemon: [
    ['main.ts'],
    ['daemon.ts'],
    ['server/'],
    ['operations/'],
    ['control/'],
    ['kernel/', 'logs/'],
    ['store/'],
    ['host/'],
    ['reports/'],
    ['plans/'],
    ['clocks/'],
    ['processes/'],
  ],
  cli: [
    ['main.ts', 'loader.ts', 'api/'],
    ['prompt/'],
    ['execute.ts'],
    ['table.ts'],
    ['commands/'],
    ['syntax/', 'reports/', 'doctor/', 'web/'],
    ['output/', 'client/', 'launch/'],
    ['json/', 'system/'],
  ],
  shared: [
    ['rules/', 'log-lines.ts'],
    ['time/'],
    ['protocol/', 'text/'],
    ['precedence.ts', 'calls.ts'],
    ['clock.ts', 'native-facts.ts', 'paths.ts', 'records.ts', 'refusal.ts'],
  ],
  scripts: [['bench/', 'servers/', 'suites/', 'install/'], ['confined/'], ['common/']],
};

const PURE = '^(shared|daemon/(reports|plans|clocks|processes))/';

function forbid(name, comment, from, to) {
  return { name, comment, severity: 'error', from, to };
}

function layerRules(top, rows) {
  const pattern = (parts) => `^${top}/(${parts.join('|')})`;
  const rules = rows.flatMap((row, depth) =>
    row.map((part) => {
      const allowed = pattern([part, ...rows.slice(depth + 1).flat()]);
      const comment = `${top}/${part} may import only the layers below it.`;
      return forbid(
        'layers',
        comment,
        { path: pattern([part]) },
        { path: `^${top}/`, pathNot: allowed },
      );
    }),
  );
  const homeless = { path: `^${top}/`, pathNot: pattern(rows.flat()) };
  return [...rules, forbid('no-layer', 'Give a new part a row in LAYERS.', homeless, {})];
}

module.exports = {
  forbidden: [
    forbid('no-circle', 'Imports point one way.', {}, { circular: true }),
    forbid('unresolved', 'It could hide a circle.', {}, { couldNotResolve: true }),
    ...Object.entries(LAYERS).flatMap(([top, rows]) => layerRules(top, rows)),
    forbid(
      'top-level',
      'cli/ and daemon/ meet only in shared/, which imports neither.',
      { path: '^(cli|daemon|shared)/' },
      { path: '^(cli|daemon|scripts|test)/', pathNot: '^$1/' },
    ),
    forbid(
      'pure',
      'This code does no I/O, so that it can be tested without root.',
      { path: PURE },
      { dependencyTypes: ['core'], pathNot: '^(node:)?(path|buffer)$' },
    ),
    forbid(
      'services',
      'An operation works through its services, and not on the parts behind them.',
      { path: '^daemon/operations/' },
      {
        path: '^daemon/(control|kernel|store)/',
        pathNot: '^daemon/control/rule-files',
        dependencyTypesNot: ['type-only'],
      },
    ),
    forbid(
      'commands',
      'What two commands share belongs in a layer below them.',
      { path: '^cli/commands/' },
      { path: '^cli/commands/' },
    ),
  ],
  options: {
    // A circle of types tangles a reader as much as one of code.
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^scripts/[^/]+\\.js$' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'default'],
    },
  },
};
