/** `make bench`: runs benchmarks, each in a sandbox, and prints one Markdown table. */

import { cpus, loadavg, release } from 'node:os';
import { parseArgs } from 'node:util';
import { Sandbox } from '../../test/harness/sandbox';
import type { Benchmark, Figure } from './benchmark';
import { commandBenchmarks } from './commands';
import { costBenchmarks } from './costs';
import { coverage } from './coverage';
import { idle, logging } from './daemon';
import { fileBenchmarks } from './files';
import { memory } from './memory';
import { pgbench } from './pgbench';
import { waits } from './waits';
import { cron, idleClock, warpedWaits } from './warp';

const benchmarks: Benchmark[] = [
  ...costBenchmarks,
  ...fileBenchmarks,
  memory,
  pgbench,
  ...commandBenchmarks,
  logging,
  idle,
  waits,
  warpedWaits,
  idleClock,
  cron,
  coverage,
];

const COLUMN_WIDTHS = [36, 11, 28, 11, 20, 6];

function printRow(cells: readonly (string | undefined)[]): void {
  console.log(
    `| ${COLUMN_WIDTHS.map((width, at) => (cells[at] ?? '').padEnd(width)).join(' | ')} |`,
  );
}

function printFigure({ work, native, hourglass, libfaketime, target, met }: Figure): void {
  printRow([
    work,
    native,
    hourglass,
    libfaketime,
    target,
    met ? 'met' : met === false ? 'MISSED' : '',
  ]);
}

function select(names: string[]): Benchmark[] {
  if (names.includes('all')) return benchmarks;
  if (names.length === 0) return benchmarks.filter(({ onRequest }) => !onRequest);
  return names.map((name) => {
    const found = benchmarks.find((benchmark) => benchmark.name === name);
    if (found) return found;
    throw new Error(`no row ${name}; choose from: all ${benchmarks.map((b) => b.name).join(' ')}`);
  });
}

async function run(benchmark: Benchmark, scale: number): Promise<void> {
  const sandbox = await Sandbox.start({ enabled: false });
  const scaled = (count: number): number => Math.ceil(count * scale);
  try {
    for await (const figure of benchmark.run({ sandbox, scaled })) printFigure(figure);
  } catch (error) {
    printFigure({ work: benchmark.name, hourglass: 'failed' });
    console.error(error);
    process.exitCode = 1;
  } finally {
    await sandbox.close();
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { scale: { type: 'string', default: '1' } },
    allowPositionals: true,
  });
  const scale = Number(values.scale);
  if (!(scale > 0)) throw new Error(`the scale must be a positive number, not ${values.scale}`);
  const chosen = select(positionals);

  console.log(
    `${cpus().length} × ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}`,
  );
  console.log(`Load average at the start: ${loadavg()[0]}`);
  console.log('Ratios are medians to native, with quartiles; for commands, to `node -e 0`.\n');
  printRow(['work', 'native', 'HourGlass', 'libfaketime', 'target', '']);
  printRow(COLUMN_WIDTHS.map((width) => '-'.repeat(width)));
  for (const benchmark of chosen) await run(benchmark, scale);
}

main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
});
