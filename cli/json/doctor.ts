/** What `doctor` reports. */

import { Type, type Static } from '@sinclair/typebox';
import { Nullable, OneOf } from '../../shared/protocol/common';

export const Finding = Type.Object({
  check: Type.String({ description: 'Stable and kebab-case: raw-reads' }),
  title: Type.String(),
  /** `unavailable` is what the kernel offers to no program, with or without HourGlass. */
  outcome: OneOf(['covered', 'not-covered', 'unavailable']),
  reason: Type.String({ description: 'The route that served it, or what went wrong' }),
});
export type Finding = Static<typeof Finding>;

export const DoctorReport = Type.Object({
  kernel: Type.String(),
  lockdown: Nullable(Type.String(), 'Null when the kernel does not say'),
  usable: Type.Boolean({ description: 'Programs read their private time here' }),
  complete: Type.Boolean({ description: 'Nothing is not-covered' }),
  findings: Type.Array(Finding),
});
export type DoctorReport = Static<typeof DoctorReport>;
