import { once } from 'node:events';
import type { Trigger } from '@rouse/core';
import type { Routine } from '../routine.ts';

/** Runs a provider's Trigger. A reload that makes a new one restarts it. */
export function pluginRoutine(name: string, trigger: Trigger): Routine {
  return {
    name,
    source: name,
    scope: `provider/${name}`,
    settings: { trigger, start: trigger.start },
    async run({ signal, log, commit, recall }) {
      // If `start` fails, whatever it has set going must stop before it is started again.
      const failed = new AbortController();
      const stopping = AbortSignal.any([signal, failed.signal]);
      try {
        await trigger.start({
          signal: stopping,
          log,
          emit: (events, state) => commit({ events, remember: state === undefined ? {} : { state } }),
          loadState: async () => (await recall()).get('state'),
        });
        if (!stopping.aborted) await once(stopping, 'abort');
      } finally {
        failed.abort();
      }
    },
  };
}
