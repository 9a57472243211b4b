#!/usr/bin/env node
import { CommanderError } from 'commander';
import { createProgram } from './program.ts';

const FAILED = 1;
const BAD_USAGE = 2;

// `rouse events | head` closes the pipe, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : FAILED),
);

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : BAD_USAGE);
  const { messageOf } = await import('@rouse/core');
  process.stderr.write(`rouse: ${messageOf(error)}\n`);
  process.exitCode = FAILED;
}
