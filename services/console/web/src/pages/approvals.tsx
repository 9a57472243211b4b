import type { ReactNode } from 'react';
import type { ListedTaskView } from '../../../src/api/schemas.ts';
import { useHeldTasks, useTask } from '../api.ts';
import { Card, Heading, RelativeTime } from '../parts/basics.tsx';
import { Held } from '../parts/held.tsx';
import { Empty, Loaded } from '../parts/notices.tsx';
import { HeldTaskButtons } from '../parts/operations.tsx';
import { eventLink } from '../route.ts';

const SHOWN = 20;

export function Approvals(): ReactNode {
  return (
    <>
      <Heading
        title="Approvals"
        about="A worker gets exactly the prompt shown, and an action is sent as it is shown. What nobody approves is cancelled after 7 days."
      />
      <Loaded query={useHeldTasks(SHOWN)}>{(tasks) => <Inbox tasks={tasks} />}</Loaded>
    </>
  );
}

function Inbox({ tasks }: { tasks: ListedTaskView[] }): ReactNode {
  if (tasks.length === 0) {
    return (
      <div className="card">
        <Empty title="Nothing waits for approval">
          A rule with <code>auto: false</code> or <code>auto: trusted</code> holds tasks here, and a worker's{' '}
          <code>policy.hold</code> holds what it writes back.
        </Empty>
      </div>
    );
  }
  // Oldest first, so that a new arrival does not move under the pointer of someone about to approve another.
  return (
    <>
      {tasks.toReversed().map((task) => (
        <HeldTask key={task.id} task={task} />
      ))}
      {tasks.length === SHOWN && (
        <p className="muted">These are the newest {SHOWN}. More appear as you decide.</p>
      )}
    </>
  );
}

function HeldTask({ task }: { task: ListedTaskView }): ReactNode {
  return (
    <Card title={task.worker_name} aside={<HeldTaskButtons task={task} />}>
      <div className="padded">
        <p className="muted">
          {task.reason} <RelativeTime time={task.ended_at ?? task.created_at} /> ·{' '}
          <a href={eventLink(task.event_id)}>See the event</a>
        </p>
      </div>
      <Loaded query={useTask(task)}>{(full) => <Held task={full} />}</Loaded>
    </Card>
  );
}
