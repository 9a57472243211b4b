import { type Attrs, PermanentError } from '@rouse/core';
import type { CheckoutRequest } from '@rouse/git';
import type { Configuration } from '@rouse/runtime';
import type { LoadedTask } from '@rouse/store';

/** What to check out: the rule's `repository`, or else the commit of the event that began the chain. */
export async function locateCheckout(
  { providers }: Configuration,
  { origin, places, worker }: LoadedTask,
  signal: AbortSignal,
): Promise<CheckoutRequest> {
  const event = { ...origin, ...places.repository };
  const repositories = providers.get(event.platform)?.repositories;
  if (!repositories) {
    throw new PermanentError(
      places.repository.type === 'repository'
        ? `The rule's repository is on ${event.platform}, which hosts no code.`
        : `The worker says checkout: true, but an event from ${origin.source} has no repository.`,
    );
  }

  const { depth, submodules } = worker.checkoutOptions ?? {};
  const source = await repositories.locate(event, signal);
  const listed = submodules?.map(async (name) => {
    const named = { ...event, type: 'repository', subject: name, attrs: attrsOfRepository(name) };
    const { url, credential } = await repositories.locate(named, signal);
    return { url, credential };
  });
  return { ...source, depth, submodules: listed && (await Promise.all(listed)) };
}

function attrsOfRepository(fullName: string): Attrs {
  const [owner = '', ...rest] = fullName.replace(/\.git$/, '').split('/');
  return { repo_owner: owner, repo_name: rest.join('/') };
}
