import { ACTIVE_TASK_STATES } from '@rouse/core';
import { type ClientOptions, createClient } from '../client.ts';
import { printable } from '../output/print.ts';
import { pollUntil } from '../wait.ts';
import { taskIdOf } from './find-task.ts';

export async function logs(id: string, options: ClientOptions & { follow?: boolean }): Promise<void> {
  const client = createClient(options);
  const taskId = await taskIdOf(client, id);
  let cursor = '0';

  async function printMore(): Promise<string | null> {
    const response = await client.request(`/task/${taskId}/logs?after=${cursor}`, {
      headers: client.keyHeader(),
    });
    const text = await response.text();
    const state = response.headers.get('X-Task-State');
    cursor = response.headers.get('X-Log-Cursor') ?? cursor;
    if (!options.json) process.stdout.write(printable(text));
    else if (text !== '' || !options.follow) process.stdout.write(`${JSON.stringify({ state, text })}\n`);
    return state;
  }

  await pollUntil(
    printMore,
    (state) => !options.follow || !ACTIVE_TASK_STATES.some((active) => active === state),
  );
}
