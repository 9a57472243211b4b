import { diffSchema, type TaskView } from '@rouse/console/schemas';
import { type Client, type ClientOptions, createClient } from '../client.ts';
import { describeDiff } from '../output/describe-hold.ts';
import { print, printable } from '../output/print.ts';
import { findEvent, findTask, onlyTask, tasksOf } from './find-task.ts';

/** A pipe or a file gets the exact bytes. A terminal would obey the escape codes among them, so it gets a diff. */
export async function showPatch(id: string, options: ClientOptions): Promise<void> {
  const client = createClient(options);
  const task = await taskWithChange(client, id);
  if (process.stdout.isTTY) {
    print(describeDiff(await client.get(`/task/${task.id}/diff`, diffSchema)).join('\n'));
  } else {
    const response = await client.request(`/task/${task.id}/patch`, { headers: client.keyHeader() });
    process.stdout.write(Buffer.from(await response.arrayBuffer()));
  }
  if (task.change?.problem) process.stderr.write(`rouse: warning: ${printable(task.change.problem)}\n`);
}

async function taskWithChange(client: Client, id: string): Promise<TaskView> {
  const event = await findEvent(client, id);
  if (!event) return (await findTask(client, id)).task;
  const tasks = await tasksOf(client, event);
  // For a single task, the server says why it has no patch.
  if (tasks.length <= 1) return onlyTask(tasks);
  const changed = tasks.filter(({ change }) => change && (change.file_count > 0 || change.problem));
  return onlyTask(changed, ' with a change');
}
