import type { Findings } from './source';

/** One line for each way in which a table of the docs and the source disagree. */
export function differences(found: Findings, documented: readonly string[]): string[] {
  return [
    ...[...found.places]
      .filter(([name]) => !documented.includes(name))
      .map(([name, place]) => `missing from the docs: ${name} (${place})`),
    ...documented
      .filter((name) => !found.places.has(name))
      .map((name) => `in the docs, but not in the source: ${name}`),
    ...documented
      .filter((name, at) => documented.indexOf(name) !== at)
      .map((name) => `in the docs twice: ${name}`),
    ...[...found.unresolved].map((place) => `cannot be worked out; write a literal: ${place}`),
  ];
}
