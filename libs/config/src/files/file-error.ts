import { messageOf, type Problem } from '@rouse/core';

/** A file cannot be used, because of something on this line. */
export class LineError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

export function problemReading(file: string, error: unknown): Problem {
  const line = error instanceof LineError ? error.line : undefined;
  return { severity: 'error', file, line, message: messageOf(error) };
}
