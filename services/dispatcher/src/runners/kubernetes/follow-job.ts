import type { CoreV1Event, V1Job, V1Pod } from '@kubernetes/client-node';
import { MINUTE, SECOND } from '@rouse/core';
import { mayHaveEdited } from '../changes.ts';
import type { Outcome, Run } from '../runner.ts';
import type { JobSettings } from '../settings.ts';
import { retryTransient } from './api-errors.ts';
import type { Cluster } from './cluster.ts';
import { taskSelector } from './job-labels.ts';
import { hasExpired, type Jobs } from './jobs.ts';
import { type LogFollower, readResult } from './pod-logs.ts';
import { containerState, podState } from './pod-state.ts';
import { jobUidOf, type PodWatch } from './pod-watch.ts';
import { readChange } from './read-change.ts';
import { createStartDeadline } from './start-deadline.ts';
import { problemInJobEvents, problemInPodEvents, problemInStatus } from './start-problems.ts';
import { withTimeLimit } from './time-limit.ts';

export interface JobTools {
  cluster: Cluster;
  jobs: Jobs;
  pods: PodWatch;
  logFollower: LogFollower;
  settings: JobSettings;
}

/** How often to ask the API why a pod has not started. A healthy pod starts before the first poll. */
const POLL_MS = 3 * SECOND;
const POD_GONE: Outcome = { kind: 'lost', reason: 'The pod is gone: it or its node was deleted' };

/** Follows a Job until its run has an outcome. Rejects when `signal` aborts. */
export async function followJob(
  tools: JobTools,
  run: Run,
  job: V1Job,
  signal: AbortSignal,
): Promise<Outcome> {
  const { cluster, jobs, pods, logFollower, settings } = tools;
  const { namespace } = cluster;
  const { name = '', uid = '' } = job.metadata ?? {};
  const startDeadline = createStartDeadline(run, settings.graceMs);
  let hasStarted = false;
  let deadline: number | undefined;
  let nextPollAt = Date.now() + POLL_MS;

  function isPollDue(): boolean {
    if (Date.now() < nextPollAt) return false;
    nextPollAt = Date.now() + POLL_MS;
    return true;
  }

  async function eventsOf(objectUid: string | undefined): Promise<CoreV1Event[]> {
    const fieldSelector = `involvedObject.uid=${objectUid}`;
    return (
      await retryTransient(() => cluster.core.listNamespacedEvent({ namespace, fieldSelector }), signal)
    ).items;
  }

  /** The watch may lag, so the pod is fetched afresh before a run is declared lost or timed out. */
  async function fetchPod(): Promise<V1Pod | undefined> {
    const labelSelector = taskSelector(settings.release, run.taskId);
    const { items } = await retryTransient(
      () => cluster.core.listNamespacedPod({ namespace, labelSelector }),
      signal,
    );
    return items.find((pod) => jobUidOf(pod) === uid);
  }

  async function whileNoPod(): Promise<Outcome | undefined> {
    if (!isPollDue()) return undefined;
    const current = await retryTransient(() => jobs.read(name), signal);
    const pod = await fetchPod();
    if (pod) return outcomeOf(pod);
    if (current?.metadata?.uid !== uid) return { kind: 'lost', reason: 'The Job was deleted' };
    if (current.status?.failed || current.status?.succeeded) return POD_GONE;
    return startDeadline.check(problemInJobEvents(await eventsOf(uid)));
  }

  async function whileStarting(pod: V1Pod): Promise<Outcome | undefined> {
    const problem = problemInStatus(pod);
    if (problem) return startDeadline.check(problem);
    return isPollDue()
      ? startDeadline.check(problemInPodEvents(await eventsOf(pod.metadata?.uid)))
      : undefined;
  }

  async function whileRunning(startedAt: number): Promise<Outcome | undefined> {
    // The node's clock may differ from ours and has whole seconds only, so only an adopted run relies on it.
    deadline ??= (run.adopted ? startedAt + SECOND : Date.now()) + run.worker.timeoutMs;
    if (Date.now() < deadline) return undefined;
    const pod = await fetchPod();
    if (pod === undefined) return POD_GONE;
    return podState(pod, run).phase === 'running' ? { kind: 'timeout' } : outcomeOf(pod);
  }

  async function outcomeOf(pod: V1Pod): Promise<Outcome | undefined> {
    const podName = pod.metadata?.name ?? '';
    const { running, terminated } = containerState(pod, 'worker');
    if (!hasStarted && (running || terminated)) {
      hasStarted = true;
      startDeadline.started();
      const checkoutNotes = containerState(pod, 'checkout').terminated?.message;
      if (checkoutNotes) run.log(checkoutNotes);
      logFollower.follow(podName);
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
        // If the pod's node is gone, its log never comes, so this has a time limit.
        return withTimeLimit(5 * MINUTE, signal, (limit) =>
          retryTransient(() => readResult(cluster, podName, state, limit), limit),
        );
    }
  }

  async function untilOutcome(): Promise<Outcome> {
    for (;;) {
      signal.throwIfAborted();
      const pod = pods.podOf(uid);
      const outcome = await (pod ? outcomeOf(pod) : whileNoPod());
      if (outcome) return outcome;
      if (pods.podOf(uid) === pod) await pods.nextChange(uid, SECOND, signal);
    }
  }

  async function withChange(outcome: Outcome): Promise<Outcome> {
    if (!run.checkout || !mayHaveEdited(outcome) || !(hasStarted || hasExpired(job))) return outcome;
    const followed = {
      current: async () => pods.podOf(uid) ?? fetchPod(),
      nextChange: () => pods.nextChange(uid, SECOND, signal),
    };
    return { ...outcome, change: await readChange(cluster, followed, outcome, signal) };
  }

  // Expiring a Job deletes its pod, so the change is read first.
  const outcome = await withChange(hasExpired(job) ? { kind: 'timeout' } : await untilOutcome());
  if (outcome.kind === 'timeout') await retryTransient(() => jobs.expire(name), signal);
  return outcome;
}
