import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NS_PER_SECOND } from '../../shared/clock';
import { callerZone } from '../../shared/time/caller-zone';
import { formatDateTime } from '../../shared/time/format';
import { inZone, openZone } from '../../shared/time/zone';
import { refusalOf, resolve } from './support';

const steps = (from: string, count: number, seconds: number) =>
  Array.from({ length: count }, (_, i) => Date.parse(from) / 1000 + i * seconds);

const future = [
  ...steps('2032-01-01', 60, 86_400 * 6 + 3600),
  ...['2032-03-13', '2032-03-27', '2032-10-30', '2032-11-06'].flatMap((day) =>
    steps(day, 96, 1800),
  ),
  ...steps('2038-01-01', 40, 86_400 * 365 * 198 + 86_400 * 77),
];
const past = steps('1971-01-01', 100, 86_400 * 190 + 3600);

function expectSameAsDate(env: Record<string, string>, instants: number[]) {
  const printed = execFileSync('date', ['-f', '-', '+%F %T'], {
    env: { PATH: process.env.PATH, ...env },
    input: instants.map((seconds) => `@${seconds}\n`).join(''),
    encoding: 'utf8',
  });
  const zone = openZone(callerZone(env, fs));
  const ours = instants.map((seconds) =>
    formatDateTime(inZone(BigInt(seconds) * NS_PER_SECOND, zone)),
  );
  expect(ours).toEqual(printed.trimEnd().split('\n'));
}

test.each([
  '',
  'UTC',
  'America/Los_Angeles',
  ':Europe/London',
  'Australia/Lord_Howe',
  'Asia/Kathmandu',
  'Etc/GMT+5',
  'US/Eastern',
  'EST5EDT',
  '/usr/share/zoneinfo/Asia/Tokyo',
  ':/etc/localtime',
  'EST5',
  'UTC-3',
  'GMT+3',
  '<+0545>-5:45',
  'CET-1CEST,M3.5.0,M10.5.0/3',
  'NZST-12NZDT,M9.5.0,M4.1.0/3',
  'IST-1GMT0,M10.5.0,M3.5.0/1',
  '<-02>2<-01>,M3.5.0/-1,M10.5.0/0',
  'AAA3BBB1:30,J73/26,304',
  'No/Such_Zone',
  'asia/tokyo',
  'JST',
  '+05:00',
  '/dev/null',
])('TZ=%s agrees with date', (TZ) => {
  expectSameAsDate({ TZ }, [...past, ...future]);
});

test('an unset TZ agrees with date', () => {
  expectSameAsDate({}, [...past, ...future]);
});

test('a link to a zone file has its history, and a nameless copy has its present rule', () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'zones-'));
  try {
    fs.symlinkSync('/usr/share/zoneinfo/Europe/Paris', join(folder, 'link'));
    fs.copyFileSync('/usr/share/zoneinfo/Europe/Paris', join(folder, 'copy'));
    expectSameAsDate({ TZ: join(folder, 'link') }, [...past, ...future]);
    expectSameAsDate({ TZ: 'copy', TZDIR: folder }, future);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
});

test('a POSIX zone has skipped and repeated times too', () => {
  const zone = openZone('CET-1CEST,M3.5.0,M10.5.0/3');
  expect(refusalOf(() => resolve('2032-03-28 02:30', { zone })).code).toBe('skipped-time');
  expect(resolve('2032-10-31 02:30', { zone }).time).toBe('2032-10-31T02:30:00.000+02:00');
});

test('a zone that is neither a name nor a POSIX string is refused', () => {
  expect(refusalOf(() => openZone('Mars/Olympus')).code).toBe('unknown-zone');
});
