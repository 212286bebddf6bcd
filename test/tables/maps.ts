/** A sandbox's BPF maps as bpftool shows them, so by none of the code that wrote them. */

import { execFileSync } from 'node:child_process';
import { MAX_RULES } from '../../shared/native-facts';
import type { Session } from '../harness';
import { bpfObjects, helpers } from '../safety/support';

interface Entry<Value> {
  key: number | string;
  value: Value;
}

export interface MapLine {
  offset_sec: number;
  offset_nsec: number;
  rate_whole: number;
  rate_billionths: number;
  flags: number;
  from_ns: number | string;
}

export type MapTimeline = Record<
  'from_ns' | 'skip_id' | 'skip_sec' | 'rate_whole' | 'rate_billionths' | 'flags',
  number
>;

export interface MapClock {
  line: MapLine;
  earlier: MapLine;
  flags: number;
  owner_uid: number;
  elevation_id: number;
  timeline: number;
}

export interface MapRule {
  name_hash: number | string;
  ids: Record<'uid' | 'gid' | 'euid' | 'egid', number>;
  flags: number;
  clock_id: number;
}

function bpftool(words: string, input?: string): string {
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  return execFileSync('bpftool', words.split(' '), { env, input, encoding: 'utf8' });
}

/** A number too long for JavaScript becomes text. */
function parse<T>(json: string): T {
  return JSON.parse(json.replace(/(?<=[:,[])\d{16,}/g, '"$&"'));
}

function bytesOf(value: number, length: number): string {
  const bytes = Buffer.alloc(length);
  bytes.writeUInt32LE(value);
  return bytes.join(' ');
}

export class KernelMaps {
  private constructor(private readonly ids: ReadonlyMap<string, number>) {}

  /** Only those that the session's own daemon has open. They last as long as its gate. */
  static async of(session: Session): Promise<KernelMaps> {
    const objects = await bpfObjects(session, (await helpers(session)).daemon);
    const maps = objects
      .filter((object) => object.startsWith('map '))
      .map((map) => parse<{ name: string; id: number }>(bpftool(`-j map show ${map.slice(4)}`)));
    return new KernelMaps(new Map(maps.map(({ name, id }) => [name.replace(/.*\./, ''), id])));
  }

  shared(): Record<string, number> {
    type Section = { '.bss': { shared: Record<string, number> }[] };
    return this.dump<Section>('bss')[0].value['.bss'][0].shared;
  }

  /** The bank in force, as far as the kernel reads it. */
  rules(): MapRule[] {
    const first = this.shared().rule_bank * MAX_RULES;
    const rules: MapRule[] = [];
    while (rules.length < MAX_RULES) {
      const key = bytesOf(first + rules.length, 4);
      const found = bpftool(`-j map lookup id ${this.ids.get('rules')} key ${key}`);
      const rule = parse<{ formatted: Entry<MapRule> }>(found).formatted.value;
      if (rule.clock_id === 0) break;
      rules.push(rule);
    }
    return rules;
  }

  table<Value>(
    name: 'clocks' | 'timelines' | 'cgroup_clocks' | 'assignments',
  ): Record<string, Value> {
    return Object.fromEntries(this.dump<Value>(name).map(({ key, value }) => [key, value]));
  }

  /** Adds entries of zeros behind the daemon's back. */
  plant(name: 'cgroup_clocks' | 'assignments', keys: readonly number[]): void {
    const map = `id ${this.ids.get(name)}`;
    const sizes = parse<{ bytes_key: number; bytes_value: number }>(bpftool(`-j map show ${map}`));
    const value = bytesOf(0, sizes.bytes_value);
    const lines = keys.map(
      (key) => `map update ${map} key ${bytesOf(key, sizes.bytes_key)} value ${value}\n`,
    );
    bpftool('batch file -', lines.join(''));
  }

  private dump<Value>(name: string): Entry<Value>[] {
    const entries = bpftool(`-j map dump id ${this.ids.get(name)}`);
    return parse<{ formatted: Entry<Value> }[]>(entries).map(({ formatted }) => formatted);
  }
}
