import type { Sandbox, Session } from '../harness';

export const hgconfig = `payroll tester * * * rct 2031-12-31 19:45 always inherit
backup * * * * orig always
`;

/** Starts a server on a free port, in the session. */
export async function serve(session: Session, flags = '') {
  const server = await session.start(`hourglass web --port 0 ${flags}`);
  const [url] = await server.waitFor(/http:\S+/);
  return { server, url };
}

/** Starts a program under a name, as a user, and gives it once it has read the time. */
export async function startReader(sandbox: Sandbox, user: string, clock: string, name: string) {
  const session = await sandbox.login({ user });
  await session.ok(`cp "$(command -v read-clocks)" ${name}`);
  const reader = await session.start(`hourglass run ${clock} -- ./${name} follow`);
  await reader.ask();
  return reader;
}
