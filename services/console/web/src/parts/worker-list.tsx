import type { ReactNode } from 'react';
import type { WorkerView } from '../../../src/api/schemas.ts';
import { formatCount, formatMoney } from '../format.ts';
import { eventsLink } from '../route.ts';
import { Empty } from './notices.tsx';

export function WorkerList({ workers }: { workers: WorkerView[] }): ReactNode {
  if (workers.length === 0) {
    return (
      <Empty title="No workers">
        Add a file to <code>workers/</code>. It loads without a restart.
      </Empty>
    );
  }
  return (
    <table>
      <thead>
        <tr>
          <th>Worker</th>
          <th>Slots</th>
          <th className="number">Waiting</th>
          <th className="number wide-only">Last hour</th>
          <th className="number">Spend, 24 h</th>
        </tr>
      </thead>
      <tbody>
        {workers.map((worker) => (
          <Row key={worker.name} worker={worker} />
        ))}
      </tbody>
    </table>
  );
}

function Row({ worker }: { worker: WorkerView }): ReactNode {
  const { name, running, max_concurrent: slots, budget } = worker;
  return (
    <tr>
      <td>
        <a href={eventsLink({ worker: name })}>{name}</a>{' '}
        <span className="muted wide-only">{worker.agent ?? worker.runs}</span>
        {worker.wait_reason && <div className="because wait">{worker.wait_reason}</div>}
      </td>
      <td className="slots">
        <progress value={running} max={slots} aria-label={`Slots of ${name} in use`} /> {running}/{slots}
      </td>
      <td className="number">{formatCount(worker.pending)}</td>
      <td className="number wide-only">
        {formatCount(worker.started_last_hour)}
        {budget.tasks_per_hour !== null && <span className="muted"> of {budget.tasks_per_hour}</span>}
      </td>
      <td className="number">
        {formatMoney(worker.spent_last_day_usd)}
        {budget.usd_per_day !== null && <span className="muted"> of ${budget.usd_per_day}</span>}
      </td>
    </tr>
  );
}
