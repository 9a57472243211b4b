import type { CoreV1Event, V1Job, V1Pod } from '@kubernetes/client-node';
import { MINUTE, SECOND } from '@rouse/core';
import type { Outcome, Run } from '../runner.ts';
import type { JobSettings } from '../settings.ts';
import { untilAnswered } from './api-errors.ts';
import type { Cluster } from './cluster.ts';
import { taskSelector } from './job-labels.ts';
import { hasExpired, type Jobs } from './jobs.ts';
import { jobEventObstacle, podEventObstacle, statusObstacle } from './obstacles.ts';
import { createPatience } from './patience.ts';
import { type LogFollower, readResult } from './pod-logs.ts';
import { containerState, podState } from './pod-state.ts';
import { jobUidOf, type PodWatch } from './pod-watch.ts';
import { withTimeLimit } from './time-limit.ts';

export interface JobTools {
  cluster: Cluster;
  jobs: Jobs;
  pods: PodWatch;
  log: LogFollower;
  settings: JobSettings;
}

/** How often a pod that is not starting is asked why. A healthy one has started before the first time. */
const INQUIRY_MS = 3 * SECOND;
const POD_GONE: Outcome = { kind: 'lost', reason: 'The pod is gone: it was deleted, or its node was' };

/** Follows a Job until its run has an outcome. Rejects when `signal` aborts. */
export async function followJob(
  tools: JobTools,
  run: Run,
  job: V1Job,
  signal: AbortSignal,
): Promise<Outcome> {
  const { cluster, jobs, pods, log, settings } = tools;
  const { namespace } = cluster;
  const { name = '', uid = '' } = job.metadata ?? {};
  const patience = createPatience(run, settings.graceMs);
  let hasStarted = false;
  let deadline: number | undefined;
  let nextInquiry = Date.now() + INQUIRY_MS;

  function inquiryIsDue(): boolean {
    if (Date.now() < nextInquiry) return false;
    nextInquiry = Date.now() + INQUIRY_MS;
    return true;
  }

  async function eventsOf(objectUid: string | undefined): Promise<CoreV1Event[]> {
    const fieldSelector = `involvedObject.uid=${objectUid}`;
    return (await untilAnswered(() => cluster.core.listNamespacedEvent({ namespace, fieldSelector }), signal))
      .items;
  }

  /** The watch may be behind, so nothing is declared lost or late on its word alone. */
  async function fetchPod(): Promise<V1Pod | undefined> {
    const labelSelector = taskSelector(settings.release, run.taskId);
    const { items } = await untilAnswered(
      () => cluster.core.listNamespacedPod({ namespace, labelSelector }),
      signal,
    );
    return items.find((pod) => jobUidOf(pod) === uid);
  }

  async function withoutPod(): Promise<Outcome | undefined> {
    if (!inquiryIsDue()) return undefined;
    const current = await untilAnswered(() => jobs.read(name), signal);
    const pod = await fetchPod();
    if (pod) return judge(pod);
    if (current?.metadata?.uid !== uid) return { kind: 'lost', reason: 'The Job was deleted' };
    if (current.status?.failed || current.status?.succeeded) return POD_GONE;
    return patience.bear(jobEventObstacle(await eventsOf(uid)));
  }

  async function whileStarting(pod: V1Pod): Promise<Outcome | undefined> {
    const obstacle = statusObstacle(pod);
    if (obstacle) return patience.bear(obstacle);
    return inquiryIsDue() ? patience.bear(podEventObstacle(await eventsOf(pod.metadata?.uid))) : undefined;
  }

  async function whileRunning(startedAt: number): Promise<Outcome | undefined> {
    // The node's clock is another clock, and is given in whole seconds: ours is better where it will do.
    deadline ??= (run.adopted ? startedAt + SECOND : Date.now()) + run.worker.timeoutMs;
    if (Date.now() < deadline) return undefined;
    const pod = await fetchPod();
    if (pod === undefined) return POD_GONE;
    return podState(pod, run).phase === 'running' ? { kind: 'timeout' } : judge(pod);
  }

  async function judge(pod: V1Pod): Promise<Outcome | undefined> {
    const podName = pod.metadata?.name ?? '';
    const { running, terminated } = containerState(pod, 'worker');
    if (!hasStarted && (running || terminated)) {
      hasStarted = true;
      patience.started();
      log.follow(podName);
    }

    const state = podState(pod, run);
    switch (state.phase) {
      case 'starting':
        return whileStarting(pod);
      case 'running':
        return whileRunning(state.startedAt);
      case 'ended':
        return state.outcome;
      case 'finished':
        // Bounded, since the log of a pod whose node has gone never comes.
        return withTimeLimit(5 * MINUTE, signal, (limit) =>
          untilAnswered(() => readResult(cluster, podName, state, limit), limit),
        );
    }
  }

  if (hasExpired(job)) return { kind: 'timeout' };
  for (;;) {
    signal.throwIfAborted();
    const pod = pods.podOf(uid);
    const outcome = await (pod ? judge(pod) : withoutPod());
    if (outcome?.kind === 'timeout') await untilAnswered(() => jobs.expire(name), signal);
    if (outcome) return outcome;
    if (pods.podOf(uid) === pod) await pods.nextChange(uid, SECOND, signal);
  }
}
