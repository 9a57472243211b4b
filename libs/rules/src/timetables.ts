import { type CronTriggerConfig, DAY, MINUTE, WEEKDAYS, type Weekday } from '@rouse/core';
import { Cron } from 'croner';

/** A timetable's first time after the given one, in epoch milliseconds; undefined if it has no more. */
export type NextAfter = (time: number) => number | undefined;

export interface Schedule {
  times: string[];
  days: Weekday[];
  timezone: string;
}

/** Intervals count from the epoch, so that every replica arrives at the same slots. */
export function cronTimes(schedule: CronTriggerConfig['schedule'], timezone: string): NextAfter {
  if ('intervalMs' in schedule)
    return (time) => (Math.floor(time / schedule.intervalMs) + 1) * schedule.intervalMs;
  const cron = new Cron(schedule.cron, { timezone });
  return (time) => {
    // Asked from within the hour that comes twice, croner can answer with a time in its first pass.
    for (let from = time; ; from += MINUTE) {
      const next = cron.nextRun(new Date(from))?.getTime();
      if (next === undefined || next > time) return next;
    }
  };
}

/** Each time of day comes exactly once on each of its days, whatever the clocks do. */
export function scheduledTimes({ times, days, timezone }: Schedule): NextAfter {
  const weekdays = days.length > 0 ? days.map((day) => WEEKDAYS.indexOf(day)).join(',') : '*';
  const crons = times.map((written) => {
    const [hour, minute] = written.split(':').map(Number);
    return new Cron(`${minute} ${hour} * * ${weekdays}`, { timezone });
  });
  // Walking up from well before `time` gives the same instants wherever in a clock change `time` falls.
  const instantsNear = (time: number) => crons.flatMap((cron) => cron.nextRuns(4, new Date(time - 2 * DAY)));
  return (time) =>
    Math.min(
      ...instantsNear(time)
        .map(Number)
        .filter((instant) => instant > time),
    );
}
