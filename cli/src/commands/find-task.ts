import { type EventView, eventSchema, type TaskView, taskSchema } from '@rouse/console/schemas';
import { type Client, unlessMissing } from '../client.ts';

export function findEvent(client: Client, id: string): Promise<EventView | undefined> {
  return unlessMissing(client.get(`/event/${encodeURIComponent(id)}`, eventSchema));
}

/** Only `GET /task/{id}` includes a task's change, its hold and the content of its actions. */
export function tasksOf(client: Client, event: EventView): Promise<TaskView[]> {
  return Promise.all(event.tasks.map(({ id }) => client.get(`/task/${id}`, taskSchema)));
}

/** Takes the id of a task, or of one of its actions. */
export async function findTask(client: Client, id: string): Promise<{ task: TaskView; actionId?: string }> {
  const task = await unlessMissing(client.get(`/task/${encodeURIComponent(id)}`, taskSchema));
  if (task) return { task };
  const owner = await unlessMissing(client.get(`/action/${encodeURIComponent(id)}/task`, taskSchema));
  if (owner) return { task: owner, actionId: id.toLowerCase() };
  throw new Error(`There is no event or task ${id}.`);
}

/** Takes a task's id, or the id of an event that has exactly one task, and returns the task's id. */
export async function taskIdOf(client: Client, id: string): Promise<string> {
  const event = await findEvent(client, id);
  return event ? onlyTask(event.tasks).id : encodeURIComponent(id);
}

/** `having` says what these of an event's tasks were chosen for. */
export function onlyTask<Task extends { id: string; worker_name: string }>(tasks: Task[], having = ''): Task {
  const [only, ...others] = tasks;
  if (!only) throw new Error(`That event has no task${having}.`);
  if (others.length === 0) return only;
  const choices = tasks.map((task) => `\n  ${task.id}  ${task.worker_name}`).join('');
  throw new Error(`That event has several tasks${having}. Name one:${choices}`);
}
