/** The published JSON Schema of the reports. */

import type { TObject } from '@sinclair/typebox';
import { ClockReading, ClockReport, NamedClockReport } from '../../shared/protocol/clocks';
import {
  CallCounts,
  Instant,
  Problem,
  User,
  Warnings,
  ZonedTime,
} from '../../shared/protocol/common';
import { StatusReport } from '../../shared/protocol/control';
import { EventRecord } from '../../shared/protocol/logs';
import { Criteria, RuleSetReport, RuleSetSummary } from '../../shared/protocol/rules';
import { JSON_VERSION } from './document';
import { REPORTS } from './reports';

/** Each stands once in the schema, and is referred to wherever else it occurs. */
const SHAPES = {
  Instant,
  ZonedTime,
  User,
  Warnings,
  Problem,
  CallCounts,
  ClockReading,
  ClockReport,
  NamedClockReport,
  Criteria,
  RuleSetSummary,
  RuleSetReport,
  StatusReport,
  EventRecord,
};

const SHAPE_NAMES = new Map(
  Object.entries(SHAPES).map(([name, shape]) => [JSON.stringify(shape), name]),
);

function reference(name: string): object {
  return { $ref: `#/definitions/${name}` };
}

function withReferences(schema: object, ownName?: string): object {
  const text = JSON.stringify(schema, (_, value: unknown) => {
    const name = SHAPE_NAMES.get(JSON.stringify(value));
    return name === undefined || name === ownName ? value : reference(name);
  });
  return JSON.parse(text) as object;
}

/** Reports of the same shape share one entry. */
function documentSchemas(): object[] {
  const namesByShape = new Map<string, string[]>();
  for (const [name, report] of Object.entries<TObject>(REPORTS)) {
    const shape = JSON.stringify(withReferences(report));
    namesByShape.set(shape, [...(namesByShape.get(shape) ?? []), name]);
  }
  return [...namesByShape].map(([shape, names]) => ({
    if: { properties: { report: { enum: names } } },
    then: JSON.parse(shape) as object,
  }));
}

export function reportSchema(): object {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: `HourGlass reports, version ${JSON_VERSION}`,
    type: 'object',
    required: ['version', 'report'],
    properties: { version: { const: JSON_VERSION }, report: { enum: Object.keys(REPORTS) } },
    allOf: documentSchemas(),
    definitions: Object.fromEntries(
      Object.entries(SHAPES).map(([name, shape]) => [name, withReferences(shape, name)]),
    ),
  };
}
