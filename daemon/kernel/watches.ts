/** Which of the hooks that cost other processes something are needed: see hg_watch. */

import type { ClockId, CompiledRule } from '../../shared/precedence';
import { ID_COLUMNS } from '../../shared/rules/rule';
import type { KernelClock } from '../clocks/clock';
import { WATCHES } from './layouts';
import type { Maps } from './maps';
import type { Settings } from './types';

/**
 * A hook is attached before the change that needs it, and detached after the change that ends that.
 */
export class Watches {
  private readonly privateClocks = new Set<ClockId>();
  private settings: Settings | undefined;
  private rulesNameIds = false;

  constructor(
    private readonly maps: Maps,
    private readonly tellGate: () => Promise<void>,
  ) {}

  noteSettings(settings: Settings): Promise<void> {
    this.settings = settings;
    return this.addNeeded();
  }

  noteClocks(clocks: readonly Pick<KernelClock, 'id' | 'real'>[]): Promise<void> {
    for (const { id, real } of clocks) {
      if (real) this.privateClocks.delete(id);
      else this.privateClocks.add(id);
    }
    return this.addNeeded();
  }

  noteRules(rules: readonly CompiledRule[]): Promise<void> {
    this.rulesNameIds = rules.some((rule) => ID_COLUMNS.some((id) => rule[id] !== null));
    return this.addNeeded();
  }

  async noteUnrewrittenCode(exists: boolean): Promise<void> {
    if (exists === (this.maps.get('has_unrewritten_code') !== 0)) return;
    this.maps.set('has_unrewritten_code', exists);
    await this.tellGate();
  }

  dropIdle(): Promise<void> {
    return this.want(this.needed());
  }

  private addNeeded(): Promise<void> {
    return this.want(this.needed() | this.maps.get('wanted_watches'));
  }

  private needed(): number {
    const { observeAll, logAltered, logUnaltered, watchCalls } = this.settings ?? {};
    if (!observeAll && !logUnaltered && this.privateClocks.size === 0) return 0;
    // A call record bears its user.
    const needsIds = this.rulesNameIds || logAltered || logUnaltered;
    return WATCHES.STARTS | (needsIds ? WATCHES.IDS : 0) | (watchCalls ? WATCHES.CALLS : 0);
  }

  private async want(watches: number): Promise<void> {
    const isInForce = (this.maps.get('watches') & watches) === watches;
    if (isInForce && watches === this.maps.get('wanted_watches')) return;
    this.maps.set('wanted_watches', watches);
    if ((watches & WATCHES.IDS) === 0) this.maps.set('ids_are_current', false);
    await this.tellGate();
  }
}
