import { requireProgram, useSandbox, type Session } from '../harness';
import { expectNewFile } from './new-file';
import { FILE_CLOCKS, IN_NEW_FOLDER, sessionOn } from './support';

const sandbox = useSandbox();
const COMPILED = ['', '-static', '-musl', '-musl-dynamic', '-go'].map((kind) => `new-file${kind}`);
const source = (name: string) => `${sandbox.checkout}/test/fixtures/${name}`;
const withJava = requireProgram('java', 'javac');
const withPython = requireProgram('python3');

let old: string;
let javaClasses: Promise<string> | undefined;

beforeAll(async () => {
  old = await sandbox.ok('stat -c %.9Y /etc/passwd');
});

describe.each(FILE_CLOCKS)('on a clock that is $name', (clock) => {
  const givenSeconds = clock.start + 60;
  let session: Session;

  beforeAll(async () => {
    session = await sessionOn(sandbox, clock.words);
  });

  async function expectFollows(program: string, on = session): Promise<void> {
    const output = await on.ok(`${IN_NEW_FOLDER} && ${program} file ${givenSeconds}`);
    expectNewFile(output, { ...clock, givenSeconds, old });
  }

  describe('a new file bears its time, an old one keeps its date, and a set time returns', () => {
    test.each(COMPILED)('in %s', (program) => expectFollows(program));

    test('in Node.js', () => expectFollows(`node ${source('new-file.js')}`));

    withPython('in Python', () => expectFollows(`python3 ${source('new-file.py')}`));

    withJava('in Java', async () => {
      await (javaClasses ??= sandbox.ok(`javac -d classes ${source('NewFile.java')}`));
      await expectFollows(`java -cp ${sandbox.directory}/classes NewFile`);
    });

    test("in the clock's first moments", async () => {
      await expectFollows(
        `hourglass run ${clock.words} -- new-file-musl`,
        await sessionOn(sandbox),
      );
    });
  });
});
