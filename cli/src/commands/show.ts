import type { EventView, TaskView } from '@rouse/console/schemas';
import { type Client, type ClientOptions, createClient } from '../client.ts';
import { describeEvent, describeTaskInFull } from '../output/describe.ts';
import { quoted } from '../output/describe-hold.ts';
import { report } from '../output/print.ts';
import { readHeldActions } from './decide.ts';
import { findEvent, findTask, tasksOf } from './find-task.ts';

export async function show(id: string, options: ClientOptions): Promise<void> {
  const client = createClient(options);
  const event = await findEvent(client, id);
  if (event) return reportEvent(client, event, options);
  const { task } = await findTask(client, id);
  const held = options.json ? [] : await readHold(client, task);
  report(task, options, () => describeTaskInFull(task).concat(held));
}

export async function reportEvent(client: Client, event: EventView, options: ClientOptions): Promise<void> {
  const tasks = options.json ? [] : await tasksOf(client, event);
  const held = await Promise.all(tasks.map((task) => readHold(client, task)));
  report(event, options, () => describeEvent(event, tasks).concat(held.flat()));
}

/** All that the digest covers, and then the command that approves just that. */
async function readHold(client: Client, task: TaskView): Promise<string[]> {
  if (!task.hold) return [];
  const { digest, prompt, actions } = task.hold;
  const held =
    prompt === undefined
      ? await readHeldActions(client, task, actions)
      : ['', `Held task ${task.id} will get this prompt`, quoted(prompt, '  ')];
  return [...held, '', `To approve exactly this: rouse approve ${task.id} --digest ${digest}`];
}
