/** Real programs that wait. Each says "ready", waits, and prints the seconds by its own clock. */

import { quote } from '../harness/support';

const inShell = (wait: string): string =>
  `bash -c ${quote(`start=$EPOCHREALTIME; echo ready; ${wait}
    echo $(( (\${EPOCHREALTIME/./} - \${start/./}) / 1000000 ))`)}`;

const inPython = (wait: string): string =>
  `python3 -uc ${quote(`import asyncio, select, threading, time
start = time.monotonic(); print('ready'); ${wait}; print(time.monotonic() - start)`)}`;

/** Java's needs `compileJava` first, in the same folder. */
export function longWaits(seconds: number): [name: string, needs: string, command: string][] {
  const perl = `use Time::HiRes 'time'; $| = 1; $start = time;
    $SIG{ALRM} = sub { print time - $start, "\\n"; exit }; alarm ${seconds}; print "ready\\n"; <STDIN>`;
  // Node counts from the start of its loop's turn, in whole milliseconds.
  const node = `const start = performance.now();
    setImmediate(() => setTimeout(() => console.log((performance.now() - start + 1) / 1000), ${seconds}000));
    console.log('ready')`;
  return [
    ['sleep', 'sleep', inShell(`sleep ${seconds}`)],
    ['timeout', 'timeout', inShell(`timeout ${seconds} sleep infinity`)],
    ["bash's read", 'bash', inShell(`read -t ${seconds}`)],
    ["Perl's alarm", 'perl', `perl -e ${quote(perl)}`],
    ["Python's threading", 'python3', inPython(`threading.Event().wait(${seconds})`)],
    ["Python's asyncio", 'python3', inPython(`asyncio.run(asyncio.sleep(${seconds}))`)],
    ['Node', 'node', `node -e ${quote(node)}`],
    ['Go', 'go', `long-wait-go ${seconds}`],
    ['Java', 'javac', `java -XX:-UsePerfData -cp classes LongWait ${seconds}`],
  ];
}

export function compileJava(checkout: string): string {
  return `javac -d classes ${checkout}/test/fixtures/LongWait.java`;
}
