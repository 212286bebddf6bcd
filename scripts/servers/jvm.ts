import { resolve } from 'node:path';
import type { Server } from './server';
import { TERMS, secondsIn } from './task';

export const jvm: Server = {
  name: 'jvm',
  preparation: `javac -d . ${resolve('scripts/servers/Adder.java')}`,
  crash: /fatal error|Exception/,
  command: () => ['java', '-Xmx16m', '-XX:-UsePerfData', '-XX:+DisplayVMOutputToStderr', 'Adder'],
  connect: async (server) => ({
    work: async () => secondsIn(await server.ask(`old ${TERMS}`)),
    workAfresh: async () => secondsIn(await server.ask(`new ${TERMS}`)),
    shutDown: () => server.finish(),
  }),
};
