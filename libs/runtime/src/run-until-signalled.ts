import { messageOf } from '@rouse/core';
import type { Host } from './host.ts';

/** Makes a host this process's whole life: SIGTERM or Ctrl-C drains it, and a second Ctrl-C does not wait. */
export async function runUntilSignalled(start: () => Promise<Host>): Promise<never> {
  let signalledAt: number | undefined;
  const signalled = new Promise<void>((resolve) => {
    function onSignal(): void {
      signalledAt ??= Date.now();
      // npm passes on the Ctrl-C that the terminal has already sent us, so an instant repeat is no second one.
      if (Date.now() - signalledAt > 500) process.exit(130);
      resolve();
    }
    process.on('SIGINT', onSignal).on('SIGTERM', () => resolve());
  });

  try {
    const host = await start();
    await signalled;
    await host.stop();
    process.exit(0);
  } catch (error) {
    process.stderr.write(`rouse: ${messageOf(error)}\n`);
    process.exit(1);
  }
}
