/** Judges the last line of a fixture that is built on test/fixtures/agreeing.h. */

export function expectChecks(output: string): void {
  expect(output).toMatch(/^\{"seconds"/m);
  const { checks, failed } = JSON.parse(output.split('\n').at(-1)!);
  expect(failed).toEqual([]);
  expect(checks).toBeGreaterThan(0);
}
