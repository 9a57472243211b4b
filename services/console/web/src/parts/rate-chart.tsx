import type { ReactNode } from 'react';
import type { OverviewView } from '../../../src/api/schemas.ts';
import { formatCount, sum } from '../format.ts';

type Minute = OverviewView['minutes'][number];

const SERIES = [
  { name: 'completed', tone: 'good' },
  { name: 'failed', tone: 'bad' },
  { name: 'active', tone: 'busy' },
  { name: 'skipped', tone: 'plain' },
] as const;

export function totalOf(minute: Minute): number {
  return sum(SERIES.map(({ name }) => minute[name]));
}

export function RateChart({ minutes }: { minutes: Minute[] }): ReactNode {
  const peak = Math.max(...minutes.map(totalOf));
  return (
    <figure className="chart">
      <div className="bars" role="img" aria-label={`Events a minute over the last hour; at most ${peak}`}>
        {minutes.map((minute) => (
          <div
            key={minute.at}
            title={`${new Date(minute.at).toLocaleTimeString()}: ${totalOf(minute)} events`}
          >
            {SERIES.map(({ name, tone }) => (
              <span
                key={name}
                className={tone}
                style={{ height: `${(100 * minute[name]) / Math.max(peak, 1)}%` }}
              />
            ))}
          </div>
        ))}
      </div>
      <figcaption className="muted">
        {SERIES.map(({ name, tone }) => (
          <span key={name} className={`key ${tone}`}>
            {formatCount(sum(minutes.map((minute) => minute[name])))} {name}
          </span>
        ))}
        <span className="peak">peak {formatCount(peak)} a minute</span>
      </figcaption>
    </figure>
  );
}
