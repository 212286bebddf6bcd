import { Readable } from 'node:stream';
import fc from 'fast-check';
import { MessageTooLarge, readLines } from '../../daemon/server/connection';
import { checkRequest, parseRequest } from '../../daemon/server/validation';
import { OPERATIONS, type OperationName } from '../../shared/protocol/operations';
import { PROTOCOL_VERSION } from '../../shared/protocol/wire';
import { Refusal } from '../../shared/refusal';
import { useSandbox } from '../harness';
import { clocks, options, soundClocks, spliced } from './support';

const texts = fc.oneof(
  fc.constantFrom('a', 'b', 'UTC', 'Asia/Tokyo', 'tester', '1 day', '__proto__', '\ud800', '\0'),
  clocks,
);

const LIKELY = {
  timeZone: fc.constantFrom('UTC', 'Asia/Tokyo', 'EST5EDT'),
  name: fc.constantFrom('name', 'b'),
  clock: fc.tuple(fc.oneof(soundClocks, fc.constantFrom('pause', 'resume', 'speed 1000000'))),
  by: fc.constantFrom(['1 day'], ['-40', 'years'], ['7000 years']),
};

/** Values that mostly fit a schema, so that they get past it to the code behind. */
function fitting(schema, key = ''): fc.Arbitrary<unknown> {
  if (key in LIKELY) return fc.oneof({ arbitrary: LIKELY[key], weight: 5 }, fitting(schema));
  if (schema.anyOf) return fc.oneof(...schema.anyOf.map((one) => fitting(one)));
  if (schema.enum) return fc.constantFrom(...schema.enum);
  if (schema.type === 'boolean') return fc.boolean();
  if (schema.type === 'integer') return fc.oneof(fc.nat(60), fc.maxSafeInteger());
  if (schema.type === 'array') return fc.array(fitting(schema.items), { maxLength: 2 });
  if (schema.type !== 'object') return texts;
  // A unit or a cgroup would be the host's.
  const fields = Object.entries(schema.properties).filter(([key]) => !/unit|cgroup/.test(key));
  const model = Object.fromEntries(fields.map(([key, field]) => [key, fitting(field, key)]));
  return fc.record(model, { requiredKeys: schema.required?.filter((key) => key in model) ?? [] });
}

function requests(operations: string[]) {
  const request = (operation: string) =>
    fc
      .oneof({ arbitrary: fitting(OPERATIONS[operation].params), weight: 9 }, fc.jsonValue())
      .map((params) => JSON.stringify({ version: PROTOCOL_VERSION, id: 1, operation, params }));
  const sound = fc.oneof(...operations.map(request));
  return fc.oneof({ arbitrary: sound, weight: 4 }, spliced(sound), fc.json());
}

test('any line is refused, or is a known operation with only its own parameters', () => {
  fc.assert(
    fc.property(requests(Object.keys(OPERATIONS)), (line) => {
      let name: OperationName;
      try {
        name = checkRequest(parseRequest(line));
      } catch (error) {
        return expect(error).toBeInstanceOf(Refusal);
      }
      const known = Object.keys(OPERATIONS[name].params.properties);
      expect(known).toEqual(expect.arrayContaining(Object.keys(JSON.parse(line).params)));
    }),
    options,
  );
});

test('lines come out whole however the bytes are cut, up to the first that is too long', async () => {
  const limit = 16;
  const lines = fc.array(fc.stringOf(fc.constantFrom(...'a{é😀\r')));
  await fc.assert(
    fc.asyncProperty(lines, fc.integer({ min: 1, max: 40 }), async (sent, size) => {
      const bytes = Buffer.from(sent.map((line) => `${line}\n`).join(''));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
        bytes.subarray(at * size, (at + 1) * size),
      );
      const got: unknown[] = [];
      try {
        for await (const line of readLines(Readable.from(chunks), limit)) got.push(line);
      } catch (error) {
        got.push(error);
      }
      const long = sent.findIndex((line) => Buffer.byteLength(line) > limit);
      expect(got).toEqual(long < 0 ? sent : [...sent.slice(0, long), expect.any(MessageTooLarge)]);
    }),
    options,
  );
});

describe('against a daemon', () => {
  const sandbox = useSandbox();
  const relay = `node -e 'process.stdin.pipe(net.connect(process.env.HOURGLASS_HOME + "/hourglass.sock")).pipe(process.stdout)'`;

  test.each(['tester', 'root'])(
    'each message from %s gets an answer or a refusal',
    async (user) => {
      const operations = Object.keys(OPERATIONS).filter((name) => !/shutdown|disable/.test(name));
      const numRuns = Math.min(options.numRuns, 20_000);
      const all = fc.sample(requests(operations), { ...options, numRuns });
      const session = await sandbox.login({ user });
      while (all.length > 0) {
        const sent = all.splice(0, 500);
        const output = await session.ok(relay, { input: `${sent.join('\n')}\n` });
        const replies = output.split('\n').map((line) => JSON.parse(line));
        const faults = replies.flatMap(({ error }, at) =>
          error?.code === 'internal-error' ? [`${sent[at]}: ${error.message}`] : [],
        );
        expect(faults).toEqual([]);
        expect(replies).toHaveLength(sent.length);
        expect(replies.some((reply) => 'result' in reply)).toBe(true);
      }
    },
  );
});
