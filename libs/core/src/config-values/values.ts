import { z } from 'zod';
import { formatDuration, MINUTE } from '../duration.ts';
import { parseDuration } from './parse-duration.ts';
import { parseSize } from './parse-size.ts';

// Every message here completes a sentence that starts with the key's name, and none quotes the value.

const FLAGS = new Map([
  ...['true', 'yes', 'on'].map((word) => [word, true] as const),
  ...['false', 'no', 'off'].map((word) => [word, false] as const),
]);

/** A scalar, read from its text by `read`, which answers undefined for one that is not `expected`. */
export function scalar<Value>(expected: string, read: (text: string) => Value | undefined): z.ZodType<Value> {
  const message = `must be ${expected}`;
  return z.union([z.string(), z.number(), z.boolean()], message).transform((written, context) => {
    const value = read(String(written));
    if (value === undefined) context.addIssue(message);
    return value ?? z.NEVER;
  });
}

export const anyText = scalar('text (quote it if it starts with "{" or "[")', (written) => written);

/** Text whose spaces at either end are kept. */
export const prose = scalar('text (quote it if it starts with "{" or "[", or holds ": ")', (written) =>
  written.trim() === '' ? undefined : written,
);

export const text = scalar('text', (written) => written.trim() || undefined);

export function matching(pattern: RegExp, expected: string): z.ZodType<string> {
  return scalar(expected, (written) => (pattern.test(written.trim()) ? written.trim() : undefined));
}

export const httpUrl = scalar('a URL that starts with http:// or https://', (written) =>
  /^https?:\/\/\S+$/i.test(written) && URL.canParse(written) ? written : undefined,
);

export function parseFlag(written: unknown): boolean | undefined {
  return FLAGS.get(String(written).trim().toLowerCase());
}

export const flag = z.preprocess(
  (written) => parseFlag(written) ?? written,
  z.boolean('must be true or false'),
);

export function oneOf<const Word extends string>(words: readonly Word[]): z.ZodType<Word> {
  return z.preprocess(
    (written) => (typeof written === 'string' ? written.trim().toLowerCase() : written),
    z.enum(words, `must be one of ${words.join(', ')}`),
  );
}

/** A number that was quoted, or written as `05` or `1.50`, arrives as text. */
function numeric(schema: z.ZodNumber): z.ZodType<number> {
  const isDecimal = (written: unknown) =>
    typeof written === 'string' && /^\+?(\d+|\d*\.\d+)$/.test(written.trim());
  return z.preprocess((written) => (isDecimal(written) ? Number(written) : written), schema);
}

export function integer(least: number, most: number): z.ZodType<number> {
  const error = `must be a whole number from ${least} to ${most}`;
  return numeric(z.int({ error }).min(least, error).max(most, error));
}

export function positive(most: number): z.ZodType<number> {
  const error = `must be a number above 0 and at most ${most}`;
  return numeric(z.number({ error }).positive(error).max(most, error));
}

export function atLeastOne(most: number): z.ZodType<number> {
  const error = `must be a number from 1 to ${most}`;
  return numeric(z.number({ error }).min(1, error).max(most, error));
}

export function minutesToMs(minutes: number): number {
  return Math.ceil(minutes * MINUTE - 1e-6) || 1;
}

/** In milliseconds. */
export function duration(leastMs: number, mostMs: number): z.ZodType<number> {
  const range = `from ${formatDuration(leastMs)} to ${formatDuration(mostMs)}`;
  return scalar(`a duration with its unit, such as 90s, 30m or 1h30m, ${range}`, (written) => {
    const ms = parseDuration(written.trim());
    return ms !== undefined && ms >= leastMs && ms <= mostMs ? ms : undefined;
  });
}

/** In bytes. */
export function size(leastBytes: number, expected: string): z.ZodType<number> {
  return scalar(expected, (written) => {
    const bytes = parseSize(written.trim());
    return bytes !== undefined && bytes >= leastBytes ? bytes : undefined;
  });
}

/** True or false, or else `other`. It reports a fault inside `other` there: a union would say only that neither fits. */
export function flagOr<Value>(other: z.ZodType<Value>, expected: string): z.ZodType<boolean | Value> {
  function checkForm(written: unknown, context: z.RefinementCtx): unknown {
    const isOn = typeof written === 'object' ? undefined : parseFlag(written);
    if (isOn !== undefined) return isOn;
    for (const issue of other.safeParse(written).error?.issues ?? []) {
      const isInside =
        typeof written === 'object' && (issue.path.length > 0 || issue.code === 'unrecognized_keys');
      context.addIssue(isInside ? { ...issue } : `must be true, false, or ${expected}`);
    }
    return written;
  }
  return z.preprocess(checkForm, z.union([z.boolean(), other]));
}
