import { text } from 'node:stream/consumers';
import type { V1Pod } from '@kubernetes/client-node';
import { type Change, MINUTE, SECOND } from '@rouse/core';
import { COLLECT_TIMEOUT_MS, decodeChange, MAX_ENCODED_CHANGE_BYTES, unreadChange } from '@rouse/git';
import { rethrowCodingError } from '../coding-errors.ts';
import type { Outcome } from '../runner.ts';
import { apiMessageOf, retryTransient } from './api-errors.ts';
import { COLLECT_ANNOTATION, NO_COLLECTOR_CODE } from './checkout-scripts.ts';
import { type Cluster, REQUEST_TIMEOUT_MS } from './cluster.ts';
import { TERMINATION_MESSAGES } from './pod-scripts.ts';
import { containerState } from './pod-state.ts';
import { withTimeLimit } from './time-limit.ts';

/** A program that has timed out goes on running while its checkout is read, so that wait is short. */
const WAIT_AFTER_TIMEOUT_MS = 30 * SECOND;
const WAIT_MS = COLLECT_TIMEOUT_MS + MINUTE;

export interface FollowedPod {
  /** Undefined if the pod is gone. */
  current(): Promise<V1Pod | undefined>;
  /** Resolves when the pod changes, or after a second. */
  nextChange(): Promise<void>;
}

/** Gets the change from a pod's collector. It rejects only when `signal` aborts, or with a bug. */
export async function readChange(
  cluster: Cluster,
  followed: FollowedPod,
  { kind }: Outcome,
  signal: AbortSignal,
): Promise<Change> {
  try {
    const pod = await followed.current();
    if (pod === undefined) return unreadChange('its pod is gone');
    if (!pod.spec?.containers.some(({ name }) => name === 'collector')) {
      return unreadChange('its Job was made by an earlier version of Rouse');
    }
    if (mustBeTold(pod)) await retryTransient(() => annotate(cluster, pod, kind), signal);

    const giveUpAt = Date.now() + (kind === 'timeout' ? WAIT_AFTER_TIMEOUT_MS : WAIT_MS);
    const latest = await untilCollected(followed, giveUpAt, signal);
    if (latest === undefined) return unreadChange('its pod is gone');
    return decodeChange(await readLog(cluster, latest, signal)) ?? unreadChange(whyNoChange(latest));
  } catch (error) {
    rethrowCodingError(error);
    signal.throwIfAborted();
    return unreadChange(apiMessageOf(error));
  }
}

/** A supervisor that saw its program end has told the collector already. */
function mustBeTold(pod: V1Pod): boolean {
  const message = containerState(pod, 'worker').terminated?.message ?? '';
  return (
    !Object.values(TERMINATION_MESSAGES).includes(message) && !containerState(pod, 'collector').terminated
  );
}

async function annotate({ core, namespace }: Cluster, pod: V1Pod, value: string): Promise<void> {
  const path = `/metadata/annotations/${COLLECT_ANNOTATION.replace('/', '~1')}`;
  await core.patchNamespacedPod({
    namespace,
    name: pod.metadata?.name ?? '',
    body: [{ op: 'add', path, value }],
  });
}

async function untilCollected(
  followed: FollowedPod,
  giveUpAt: number,
  signal: AbortSignal,
): Promise<V1Pod | undefined> {
  for (;;) {
    signal.throwIfAborted();
    const pod = await followed.current();
    if (!pod || containerState(pod, 'collector').terminated || Date.now() > giveUpAt) return pod;
    await followed.nextChange();
  }
}

function readLog(cluster: Cluster, pod: V1Pod, signal: AbortSignal): Promise<string> {
  const query = { container: 'collector', limitBytes: String(MAX_ENCODED_CHANGE_BYTES) };
  const read = async (deadline: AbortSignal) =>
    text(await cluster.stream(`pods/${pod.metadata?.name}/log`, query, deadline));
  // If the pod's node is gone, its log never comes.
  return withTimeLimit(5 * MINUTE, signal, (limit) =>
    retryTransient(() => withTimeLimit(REQUEST_TIMEOUT_MS, limit, read), limit),
  );
}

function whyNoChange(pod: V1Pod): string {
  const end = containerState(pod, 'collector').terminated;
  if (end === undefined) return 'the collector did not finish in time';
  if (end.reason === 'OOMKilled') return 'the collector ran out of memory';
  if (end.exitCode === NO_COLLECTOR_CODE)
    return 'the stock worker image is older than Rouse, and has no collector';
  return end.exitCode === 0
    ? 'they came back incomplete from the pod'
    : `the collector ended with code ${end.exitCode}`;
}
