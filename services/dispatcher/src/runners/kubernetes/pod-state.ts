import type { V1ContainerState, V1ContainerStateTerminated, V1Pod } from '@kubernetes/client-node';
import { SECOND } from '@rouse/core';
import { checkoutFailure } from '../checkout-failure.ts';
import { outOfMemory, programNotFound } from '../outcomes.ts';
import { argvOf } from '../placement.ts';
import type { Outcome, Run } from '../runner.ts';
import { COLLECT_ANNOTATION } from './checkout-scripts.ts';
import { TERMINATION_MESSAGES } from './pod-scripts.ts';

export type PodState =
  /** One of its containers has yet to run. */
  | { phase: 'starting' }
  | { phase: 'running'; startedAt: number }
  /** Its result can be read. */
  | { phase: 'finished'; exitCode: number; supervised: boolean }
  | { phase: 'ended'; outcome: Outcome };

export function containerState(pod: V1Pod, name: string): V1ContainerState {
  const { initContainerStatuses = [], containerStatuses = [] } = pod.status ?? {};
  return [...initContainerStatuses, ...containerStatuses].find((status) => status.name === name)?.state ?? {};
}

export function podState(pod: V1Pod, run: Run): PodState {
  const { running, terminated } = containerState(pod, 'worker');
  const supervised = terminated?.message === TERMINATION_MESSAGES.finished;
  const exitCode = terminated?.exitCode ?? 0;

  // Its checkout was read while it ran, so a result that came later would not match the change.
  if (pod.metadata?.annotations?.[COLLECT_ANNOTATION] === 'timeout') return ended({ kind: 'timeout' });

  // If the program has ended, its outcome counts even if the pod is being evicted or deleted.
  if (terminated?.reason === 'OOMKilled' && exitCode !== 0) return ended(outOfMemory(memoryLimit(pod)));
  if (supervised && containerState(pod, 'result').terminated?.exitCode === 0) {
    return { phase: 'finished', exitCode, supervised };
  }

  const failure = disruption(pod) ?? helperFailure(pod, run, supervised);
  if (failure) return ended(failure);
  if (terminated && !supervised) return unsupervisedEnd(terminated, pod, run);
  if (pod.status?.phase === 'Failed') {
    return ended({ kind: 'lost', reason: `The pod failed: ${pod.status.message ?? 'no reason was given'}` });
  }
  return running
    ? { phase: 'running', startedAt: new Date(running.startedAt ?? Date.now()).getTime() }
    : { phase: 'starting' };
}

function ended(outcome: Outcome): PodState {
  return { phase: 'ended', outcome };
}

function disruption(pod: V1Pod): Outcome | undefined {
  const { metadata, status } = pod;
  if (status?.reason === 'DeadlineExceeded' && !endedInTime(pod)) return { kind: 'timeout' };
  const condition = status?.conditions?.find(
    (found) => found.type === 'DisruptionTarget' && found.status === 'True',
  );
  if (condition || status?.reason === 'Evicted') {
    return { kind: 'lost', reason: `The pod was evicted: ${status?.message ?? condition?.message}` };
  }
  return metadata?.deletionTimestamp ? { kind: 'lost', reason: 'The pod was deleted' } : undefined;
}

/** Without a supervisor, the `result` container runs until the pod's deadline even if the worker ended before. */
function endedInTime(pod: V1Pod): boolean {
  const { finishedAt } = containerState(pod, 'worker').terminated ?? {};
  if (finishedAt === undefined || pod.status?.startTime === undefined) return false;
  const lifetime = new Date(finishedAt).getTime() - new Date(pod.status.startTime).getTime();
  return lifetime < (pod.spec?.activeDeadlineSeconds ?? 0) * SECOND;
}

function helperFailure(pod: V1Pod, run: Run, expectsResult: boolean): Outcome | undefined {
  const checkout = containerState(pod, 'checkout').terminated;
  if (run.checkout && checkout && checkout.exitCode !== 0 && !wasLost(checkout)) {
    if (checkout.reason === 'OOMKilled') return outOfMemory(memoryLimit(pod));
    return checkoutFailure(run.checkout, checkout.message ?? '');
  }
  const result = containerState(pod, 'result').terminated;
  if (!expectsResult || result === undefined) return undefined;
  return {
    kind: result.exitCode === 127 ? 'failed' : 'lost',
    reason: `The container that returns the result ended with code ${result.exitCode}; it needs wc, base64 and tr`,
  };
}

function unsupervisedEnd(end: V1ContainerStateTerminated, pod: V1Pod, run: Run): PodState {
  const image = pod.spec?.containers[0]?.image;
  const [program] = argvOf(run, 'image');

  if (end.message === TERMINATION_MESSAGES.missing)
    return ended(programNotFound(program ?? 'CMD', `in the image ${image}`));
  if (end.message === TERMINATION_MESSAGES.stopped || wasLost(end)) {
    return ended({ kind: 'lost', reason: 'The pod was stopped by its node' });
  }
  if (end.reason === 'StartError' || end.reason === 'ContainerCannotRun') {
    const hint = program === undefined ? '' : ' (a command needs a shell in its image)';
    return ended({ kind: 'failed', reason: `The image ${image} could not start${hint}: ${end.message}` });
  }
  if (program === undefined) return { phase: 'finished', exitCode: end.exitCode, supervised: false };
  return ended({
    kind: end.exitCode === 137 ? 'lost' : 'failed',
    reason: `The shell that runs the program ended with code ${end.exitCode}: see the log`,
  });
}

/** Whether the kubelet lost track of the container, as it does after a reboot. */
function wasLost({ reason }: V1ContainerStateTerminated): boolean {
  return reason === 'Unknown' || reason === 'ContainerStatusUnknown';
}

function memoryLimit(pod: V1Pod): string {
  return pod.spec?.containers[0]?.resources?.limits?.memory ?? 'unset';
}
