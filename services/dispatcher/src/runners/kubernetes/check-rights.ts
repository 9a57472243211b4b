import type { V1ResourceAttributes } from '@kubernetes/client-node';
import type { JobSettings } from '../settings.ts';
import { connectToCluster } from './cluster.ts';

const NEEDED = [
  { group: 'batch', resource: 'jobs', verbs: ['create', 'get', 'list', 'patch', 'delete'] },
  { resource: 'pods', verbs: ['list', 'watch'] },
  { resource: 'pods', subresource: 'log', verbs: ['get'] },
  { resource: 'secrets', verbs: ['create'] },
  { resource: 'events', verbs: ['list'] },
];

/** Asks the cluster whether we may do all that running Jobs takes. Throws with whatever we may not. */
export async function checkRights(settings: JobSettings): Promise<string> {
  const { namespace, authorization } = connectToCluster(settings);
  const rights: V1ResourceAttributes[] = NEEDED.flatMap(({ verbs, ...target }) =>
    verbs.map((verb) => ({ namespace, verb, ...target })),
  );
  if (settings.owner) rights.push({ namespace, verb: 'get', resource: 'configmaps', name: settings.owner });
  const missing: string[] = [];
  for (const resourceAttributes of rights) {
    const review = await authorization.createSelfSubjectAccessReview({
      body: { spec: { resourceAttributes } },
    });
    const { verb, resource, subresource } = resourceAttributes;
    if (!review.status?.allowed) missing.push(`${verb} ${resource}${subresource ? `/${subresource}` : ''}`);
  }
  if (missing.length > 0)
    throw new Error(`In the namespace ${namespace}, the Role lacks: ${missing.join(', ')}.`);
  return `may run Jobs in the namespace ${namespace}`;
}
