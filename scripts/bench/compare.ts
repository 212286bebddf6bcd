/** Interleaved measurement. A machine's speed drifts, so each round is compared within itself. */

import type { Figure } from './benchmark';

export type Sample = () => Promise<number>;

export interface Contenders {
  readonly native: Sample;
  readonly libfaketime?: Sample;
  readonly hourglass: Sample;
}

export type Samples = Record<keyof Contenders, number[]>;

export function quantile(values: readonly number[], fraction: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const place = (sorted.length - 1) * fraction;
  const [below, above] = [sorted[Math.floor(place)] ?? NaN, sorted[Math.ceil(place)] ?? NaN];
  return below + (above - below) * (place % 1);
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function duration(ns: number): string {
  if (ns < 1e3) return `${ns.toFixed(1)} ns`;
  return ns < 1e6 ? `${(ns / 1e3).toFixed(1)} µs` : `${(ns / 1e6).toFixed(1)} ms`;
}

export function thousands(count: number): string {
  return Math.round(count).toLocaleString('en-US');
}

export async function interleave(rounds: number, contenders: Contenders): Promise<Samples> {
  const samples: Samples = { native: [], libfaketime: [], hourglass: [] };
  const order: (keyof Contenders)[] = ['libfaketime', 'native', 'hourglass'];
  for (let round = 0; round < rounds; round++, order.reverse()) {
    for (const name of order) {
      const sample = contenders[name];
      if (sample) samples[name].push(await sample());
    }
  }
  return samples;
}

export type Target = { readonly atMost: number } | { readonly atLeast: number };

/** The median ratio to native, with the quartiles to show how far it can be trusted. */
export function ratioFigure(
  work: string,
  samples: Samples,
  target?: Target,
  unit: (value: number) => string = duration,
): Figure {
  const ratios = (values: number[]): number[] =>
    values.map((value, round) => value / (samples.native[round] ?? NaN));
  const own = ratios(samples.hourglass);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((at) => quantile(own, at).toFixed(2));
  const figure = {
    work,
    native: unit(median(samples.native)),
    hourglass: `${middle}× (${low}-${high})`,
    libfaketime: samples.libfaketime.length
      ? `${median(ratios(samples.libfaketime)).toFixed(2)}×`
      : undefined,
  };
  if (!target) return figure;
  return 'atMost' in target
    ? { ...figure, target: `≤ ${target.atMost.toFixed(2)}×`, met: Number(middle) <= target.atMost }
    : {
        ...figure,
        target: `≥ ${target.atLeast.toFixed(2)}×`,
        met: Number(middle) >= target.atLeast,
      };
}
