import type { Sandbox } from '../harness';

export async function daemonPid(sandbox: Sandbox): Promise<number> {
  return JSON.parse(await sandbox.ok('hourglass status --json')).daemon.pid;
}

/** The gate lives on. */
export async function killDaemon(sandbox: Sandbox): Promise<void> {
  const pid = await daemonPid(sandbox);
  await sandbox.ok(`kill -9 ${pid}; while kill -0 ${pid}; do sleep 0.01; done`);
}
