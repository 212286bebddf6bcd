import type { Command } from '../syntax/command';
import { usageRefusal, wholeNumber } from '../syntax/words';
import { requireRoot } from '../system/root';
import type { PageServer } from '../web/server';

const DEFAULT_PORT = 2038;

async function serveUntilSignalled(
  { close: stop, closed }: PageServer,
  announce: () => void,
): Promise<void> {
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    announce();
    await closed;
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}

export const web: Command = {
  usage: ['web [--port N] [--host ADDRESS] [--show-all]', 'web --cgi [--show-all]'],
  details: `Serves a read-only page that keeps itself up to date: the clocks on a timeline, their \
processes, the rules and recent events. Whoever can reach the port sees it, so it holds only your \
own processes unless root gives --show-all.

A link to the hourglass command in a web server's CGI folder gives the same page.`,
  examples: ['web', 'web --port 8080 --show-all'],
  flags: {
    port: { value: 'N', describe: `Listen on this port, not ${DEFAULT_PORT}; 0 picks a free one` },
    host: { value: 'ADDRESS', describe: 'Listen on this address, not on loopback' },
    'show-all': { describe: "Show all users' processes and events; for root" },
    cgi: { describe: 'Answer one CGI request, and end' },
  },
  async run({ name, words, values, switches, out }) {
    if (words.length > 0) throw usageRefusal(name, 'web takes only options, such as --port N.');
    const showAll = switches.has('show-all');
    if (showAll) requireRoot("Only root may show other users' processes.", 'web --show-all');
    if (switches.has('cgi')) {
      if (Object.keys(values).length > 0) throw usageRefusal(name, '--cgi has no port or host.');
      return (await import('../web/cgi')).runCgi({ showAll });
    }
    const port = wholeNumber(values.port ?? String(DEFAULT_PORT), 'The port', 0, 65_535);
    const { startServer } = await import('../web/server');
    const server = await startServer({ port, host: values.host, showAll });
    return serveUntilSignalled(server, () =>
      out.print(`The status page is at ${server.url} (Ctrl-C ends it)`),
    );
  },
};
