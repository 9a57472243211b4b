import type { ReactNode } from 'react';
import type { EventView, ListedTaskView } from '../../../src/api/schemas.ts';
import { formatSpan, inWords } from '../format.ts';
import { TONES, type Tone } from './basics.tsx';

interface Moment {
  at: string | null;
  said: string;
  tone: Tone;
}

export function Timeline({ event }: { event: EventView }): ReactNode {
  const matched = event.verdicts.filter((verdict) => verdict.matched).length;
  const all: Moment[] = [
    { at: event.created_at, said: `Received from ${event.source}`, tone: 'plain' },
    { at: event.matched_at, said: `${matched} of ${event.verdicts.length} rules matched`, tone: 'plain' },
    ...event.tasks.flatMap(momentsOf),
  ];
  const start = Date.parse(event.created_at);
  const moments = all
    .flatMap(({ at, ...moment }, order) => (at ? { ...moment, order, offset: Date.parse(at) - start } : []))
    .sort((a, b) => a.offset - b.offset);

  return (
    <ol className="timeline">
      {moments.map(({ order, offset, said, tone }) => (
        <li key={order} className={tone}>
          <span>{said}</span>
          <span className="muted">
            {order === 0 ? new Date(start).toLocaleTimeString() : `+${formatSpan(offset)}`}
          </span>
        </li>
      ))}
    </ol>
  );
}

function momentsOf({ worker_name: worker, history, actions, state, ended_at }: ListedTaskView): Moment[] {
  const ofAttempts = history.flatMap(({ number, outcome, started_at, ended_at }): Moment[] => [
    { at: started_at, said: `${worker} started${number > 1 ? ` attempt ${number}` : ''}`, tone: 'busy' },
    { at: ended_at, said: `${worker}: ${outcome}`, tone: TONES[outcome ?? 'dispatched'] },
  ]);
  const endedWaiting = history.at(-1)?.outcome !== state;
  const ofEnd = { at: endedWaiting ? ended_at : null, said: `${worker}: ${state}`, tone: TONES[state] };
  const ofActions = actions
    .filter(({ attempts }) => attempts > 0)
    .map((action) => ({
      at: action.updated_at,
      said: inWords(`${action.kind}: ${action.state}`),
      tone: TONES[action.state],
    }));
  return [...ofAttempts, ofEnd, ...ofActions];
}
