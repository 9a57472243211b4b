import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type {
  DiffView,
  EventView,
  ListedEventView,
  ListedTaskView,
  OverviewView,
  PipelineView,
  RefusalView,
  TaskView,
  WorkerView,
} from '../../src/api/schemas.ts';
import { storedKey, storeKey } from './api-key.ts';

/** Paths are relative, so that the console works under a prefix. */
export async function request(
  path: string,
  method = 'GET',
  key = storedKey(),
  json?: object,
): Promise<Response> {
  const headers = { Authorization: `Bearer ${key}`, ...(json && { 'Content-Type': 'application/json' }) };
  const response = await fetch(path, { method, headers, body: JSON.stringify(json) }).catch(() => {
    throw new Error('Rouse cannot be reached. Is it running?');
  });
  if (response.ok) return response;
  if (response.status === 401) storeKey(null);
  const body: { error?: string } = await response.json().catch(() => ({}));
  throw new Error(body.error ?? `Rouse answered ${response.status}.`);
}

export function post(path: string, json?: object): Promise<Response> {
  return request(path, 'POST', storedKey(), json);
}

async function getJson<T>(path: string): Promise<T> {
  return (await request(path)).json();
}

function useJson<T>(path: string, refetchInterval = 2000): UseQueryResult<T> {
  return useQuery({ queryKey: [path], queryFn: () => getJson<T>(path), refetchInterval });
}

export const useOverview = (): UseQueryResult<OverviewView> => useJson('overview', 5000);
export const useWorkers = (): UseQueryResult<WorkerView[]> => useJson('workers', 3000);
export const usePipeline = (): UseQueryResult<PipelineView> => useJson('pipeline', 10_000);
export const useRefusals = (): UseQueryResult<RefusalView[]> => useJson('refusals');
export const useHeldTasks = (limit: number): UseQueryResult<ListedTaskView[]> =>
  useJson(`tasks?state=held&limit=${limit}`);
export const useEvent = (id: string): UseQueryResult<EventView> => useJson(`event/${encodeURIComponent(id)}`);

export function useEvents(query: URLSearchParams): UseQueryResult<ListedEventView[]> {
  const path = `events?${query}`;
  return useQuery({
    queryKey: [path],
    queryFn: () => getJson<ListedEventView[]>(path),
    placeholderData: keepPreviousData,
    // A search for rare text reads every event.
    refetchInterval: query.get('search') ? 15_000 : 2000,
  });
}

/** A task in full can be megabytes, so it is fetched again only when its summary has changed. */
export function useTask({ id, updated_at, actions }: ListedTaskView): UseQueryResult<TaskView> {
  return useQuery({
    queryKey: ['task', id, updated_at, actions.map((action) => action.updated_at)],
    queryFn: () => getJson<TaskView>(`task/${id}`),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => (state.error ? 2000 : false),
  });
}

const DIFF_LIMITS = 'max_bytes=300000&max_files=200';

export interface Diff {
  query: UseQueryResult<DiffView>;
  /** How many files are cut short or left out. */
  cutFiles: number;
  showAll(): void;
}

/** An attempt's change never changes, so it is fetched once: within limits, until `showAll` is called. */
export function useDiff({ id, attempts }: TaskView, enabled = true): Diff {
  const [limits, setLimits] = useState(DIFF_LIMITS);
  const query = useQuery({
    queryKey: ['diff', id, attempts, limits],
    queryFn: () => getJson<DiffView>(`task/${id}/diff?${limits}`),
    enabled,
    staleTime: 'static',
    refetchInterval: ({ state }) => (state.error ? 5000 : false),
  });
  const { files = [], omitted_files = 0 } = query.data ?? {};
  const cutFiles = omitted_files + files.filter((file) => file.omitted_bytes > 0).length;
  return { query, cutFiles, showAll: () => setLimits('') };
}
