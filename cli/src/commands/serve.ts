import { runUntilSignalled } from '@rouse/runtime';
import { type ServerOptions, startServer } from '../start-server.ts';

export function serve(
  dir: string | undefined,
  flags: Omit<ServerOptions, 'only'> & { only?: string },
): Promise<never> {
  const only = flags.only?.split(',').map((name) => name.trim());
  return runUntilSignalled(async () => {
    const server = await startServer({ ...flags, dir, only });
    // The log on stdout is JSON. This line is for whoever is watching.
    const whereKeyIs = server.apiKey?.file ? ` The API key is in ${server.apiKey.file}` : '';
    if (process.stderr.isTTY) process.stderr.write(`\nRouse is at ${server.url}.${whereKeyIs}\n\n`);
    return server;
  });
}
