import type { Mask } from '@rouse/core';
import { type Logger, pino } from 'pino';

/** JSON lines on stdout. Every line passes through `mask`, whatever put a secret in it. */
export function createLogger(level: string, mask: Mask): Logger {
  return pino({
    level,
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (label) => ({ level: label }) },
    hooks: { streamWrite: mask },
  });
}
