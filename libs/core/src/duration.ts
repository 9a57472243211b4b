export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Writes a duration the way config files do: `1h30m`, `45s`, `250ms`. */
export function formatDuration(ms: number): string {
  if (ms < SECOND) return `${Math.round(ms)}ms`;
  const parts = [
    { amount: Math.floor(ms / HOUR), unit: 'h' },
    { amount: Math.floor((ms % HOUR) / MINUTE), unit: 'm' },
    { amount: Math.round((ms % MINUTE) / 100) / 10, unit: 's' },
  ];
  return parts
    .filter(({ amount }) => amount > 0)
    .map(({ amount, unit }) => `${amount}${unit}`)
    .join('');
}
