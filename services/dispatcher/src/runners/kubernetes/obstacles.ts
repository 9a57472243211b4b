import type { CoreV1Event, V1ContainerStatus, V1Pod } from '@kubernetes/client-node';

/** Why a pod has not started. */
export interface Obstacle {
  reason: string;
  outlook:
    | 'hopeless'
    /** It clears within seconds or, most likely, never. */
    | 'doubtful'
    /** No node would do, unless an autoscaler adds one. */
    | 'needs-node'
    /** Others are using the room. */
    | 'queued'
    | 'slow';
}

const NO_SUCH_IMAGE = /not found|manifest unknown|does not exist/i;

/** What the pod's own status says. */
export function statusObstacle({ status }: V1Pod): Obstacle | undefined {
  const scheduling = status?.conditions?.find(
    (found) => found.type === 'PodScheduled' && found.status === 'False',
  );
  if (scheduling) return schedulingObstacle(scheduling.message ?? scheduling.reason ?? '');
  const containers = [...(status?.initContainerStatuses ?? []), ...(status?.containerStatuses ?? [])];
  return containers.map(containerObstacle).find((obstacle) => obstacle !== undefined);
}

/** A volume or sandbox that fails shows only in the pod's events. */
export function podEventObstacle(events: CoreV1Event[]): Obstacle | undefined {
  // Images come after both, so those warnings are then a thing of the past.
  if (events.some(({ reason }) => reason === 'Pulling' || reason === 'Pulled')) return undefined;
  const message = latestWarning(events.filter((event) => !isRoutine(event)));
  if (message === undefined) return undefined;
  const outlook = /not found|no runtime for/.test(message) ? 'doubtful' : 'slow';
  return { outlook, reason: `The pod cannot be set up: ${message}` };
}

/** Why a Job has no pod shows only in the Job's events. */
export function jobEventObstacle(events: CoreV1Event[]): Obstacle | undefined {
  if (events.some(({ reason }) => reason === 'SuccessfulCreate')) return undefined;
  const message = latestWarning(events);
  if (message === undefined) return undefined;
  if (outgrowsQuota(message))
    return { outlook: 'doubtful', reason: `The pod is larger than its quota: ${message}` };
  if (/exceeded quota|status unknown for quota/.test(message)) {
    return { outlook: 'queued', reason: `Waiting for room in a quota: ${message}` };
  }
  const outlook = message.includes('forbidden') ? 'doubtful' : 'slow';
  return { outlook, reason: `The pod cannot be created: ${message}` };
}

/** It is over a limit of which nothing is used. A limit of zero is a pause, which is waited out. */
function outgrowsQuota(message: string): boolean {
  const [, used = '', limited = ''] = /used: (\S+), limited: (\S+)/.exec(message) ?? [];
  const limits = limited.split(',');
  return used.split(',').some((usage) => usage.endsWith('=0') && !limits.includes(usage));
}

/** A Job's Secrets come just after it, so the first tries to mount them may well fail. */
function isRoutine({ reason, count = 1 }: CoreV1Event): boolean {
  return reason === 'FailedScheduling' || (reason === 'FailedMount' && count < 4);
}

function schedulingObstacle(message: string): Obstacle {
  if (/persistentvolumeclaim .* not found/.test(message)) {
    return { outlook: 'doubtful', reason: `The workspace volume is missing: ${message}` };
  }
  // The scheduler looks for pods to preempt only on nodes where this one would fit if they were empty.
  const fitsNowhere =
    message.includes('Preemption is not helpful') && !message.includes('No preemption victims');
  return fitsNowhere
    ? { outlook: 'needs-node', reason: `No node can run the pod: ${message}` }
    : { outlook: 'queued', reason: `Waiting for room on a node: ${message}` };
}

function containerObstacle({ image, state }: V1ContainerStatus): Obstacle | undefined {
  const { reason, message = '' } = state?.waiting ?? {};
  const cannotPull = `The image ${image} cannot be pulled: ${message}`;
  switch (reason) {
    case 'InvalidImageName':
    case 'ErrImageNeverPull':
      return { outlook: 'hopeless', reason: cannotPull };
    case 'ErrImagePull':
    case 'ImagePullBackOff':
      return { outlook: NO_SUCH_IMAGE.test(message) ? 'hopeless' : 'doubtful', reason: cannotPull };
    case 'CreateContainerConfigError':
    case 'CreateContainerError':
    case 'RunContainerError':
      return { outlook: 'doubtful', reason: `The container cannot be created: ${message}` };
    default:
      return undefined;
  }
}

function latestWarning(events: CoreV1Event[]): string | undefined {
  const timeOf = (event: CoreV1Event) => Number(event.lastTimestamp ?? event.metadata.creationTimestamp);
  const warnings = events.filter(({ type }) => type === 'Warning');
  return warnings.sort((a, b) => timeOf(a) - timeOf(b)).at(-1)?.message;
}
