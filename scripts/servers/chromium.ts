/** Chromium with its sandbox on, which needs user namespaces or Debian's chromium-sandbox. */

import { readFileSync } from 'node:fs';
import { eventually } from '../../test/harness/support';
import { DevTools } from './devtools';
import type { Server } from './server';
import { TERMS, secondsIn } from './task';

/** Each of these starts a renderer that shows no page of ours, and slows a round. */
const UNUSED_RENDERERS = [
  'SpareRendererForSitePerProcess',
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'PreloadTopChromeWebUI',
];
const FLAGS =
  `--headless --remote-debugging-pipe --enable-logging=stderr --disable-gpu --disable-quic
  --no-first-run --disable-background-networking --disable-component-update --disable-sync
  --disable-extensions --disable-background-timer-throttling
  --disable-features=${UNUSED_RENDERERS.join()}`.split(/\s+/);

const PAGE_WORK = `new Promise((done) => setTimeout(done, 2)).then(() => {
  document.body.innerHTML = Array.from({ length: ${TERMS} }, (_, n) => n + 1).join(' ');
  const sum = document.body.textContent.split(' ').reduce((total, n) => total + Number(n), 0);
  return sum + ' ' + Date.now() / 1000;
})`;

/** Gives a function that makes the page work. */
async function openPage(tools: DevTools): Promise<() => Promise<number>> {
  const page = await tools.call<object>('Target.createTarget', { url: 'about:blank' });
  const { sessionId } = await tools.call<{ sessionId: string }>('Target.attachToTarget', {
    ...page,
    flatten: true,
  });
  return async () => {
    const { result } = await tools.call<{ result: { value?: string } }>(
      'Runtime.evaluate',
      { expression: PAGE_WORK, awaitPromise: true },
      sessionId,
    );
    return secondsIn(result.value ?? JSON.stringify(result));
  };
}

function seccompFilters(pid: number): number {
  return Number(
    readFileSync(`/proc/${pid}/status`, 'utf8').match(/^Seccomp_filters:\s*(\d+)/m)?.[1],
  );
}

async function renderers(tools: DevTools): Promise<number[]> {
  const { processInfo } = await tools.call<{ processInfo: { type: string; id: number }[] }>(
    'SystemInfo.getProcessInfo',
  );
  return processInfo.filter(({ type }) => type === 'renderer').map(({ id }) => id);
}

/** A filter that the browser has too is inherited, perhaps from a container, and proves nothing. */
async function checkSandbox(pids: number[], browserPid: number): Promise<void> {
  // One that shows none of our pages may be only just starting.
  await eventually(() => {
    const open = pids.find((pid) => !(seccompFilters(pid) > seccompFilters(browserPid)));
    if (open) throw new Error(`the renderer ${open} has no seccomp filter of its own`);
  }, 5000);
}

export const chromium: Server = {
  name: 'chromium',
  preparation: 'chromium --version',
  crash: /Received signal|:FATAL:|crashed|exited unexpectedly|seccomp-bpf failure/,
  command: (directory) => [
    'chromium',
    ...FLAGS,
    `--user-data-dir=${directory}/profile`,
    '--no-startup-window',
  ],
  async connect(server) {
    const tools = new DevTools(server);
    await tools.call('Target.setDiscoverTargets', { discover: true });
    return {
      work: await openPage(tools),
      async workAfresh() {
        const before = await renderers(tools);
        const seconds = await (await openPage(tools))();
        const after = await renderers(tools);
        if (after.every((pid) => before.includes(pid))) throw new Error('it started no renderer');
        await checkSandbox(after, server.pid);
        return seconds;
      },
      shutDown: async () => void tools.send('Browser.close'),
    };
  },
};
