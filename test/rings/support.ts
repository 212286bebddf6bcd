/** Judges the reports of the fixtures that use io_uring, from a sandbox or from a guest. */

/** Each way of test/fixtures/ring-timeouts.c, and the first kernel that offers it. */
const WAYS: Readonly<Record<string, string>> = {
  plain: '6.1',
  many_nanoseconds: '6.1',
  linked: '6.1',
  updated: '6.1',
  linked_and_updated: '6.1',
  one_by_one: '6.1',
  in_child: '6.1',
  after_many_rings: '6.1',
  shared: '6.1',
  registered: '6.1',
  wide: '6.1',
  deferred: '6.1',
  no_array: '6.6',
  own_memory: '6.5',
  no_descriptor: '6.5',
  filtered: '6.1',
};

export function expectRingTimeouts(line: string, kernel: string): void {
  const endings = Object.entries(WAYS).map(([way, since]) => [
    way,
    kernel.localeCompare(since, 'en', { numeric: true }) >= 0 ? 'ETIME' : 'unavailable',
  ]);
  expect(line).toMatch(/^\{/);
  expect(JSON.parse(line)).toEqual(Object.fromEntries(endings));
}

export const RING_FAULT = /io_uring.*\(unseen-ring\)\. To mend that/;

interface Who {
  processes: { pid: number; fault: string | null }[];
}

export function faultIn({ processes }: Who, wanted: number): string | null | undefined {
  return processes.find(({ pid }) => pid === wanted)?.fault;
}
