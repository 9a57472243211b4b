import { z } from 'zod';

/** What a worker says of one place. With no `path` or no `line`, it goes in the review's body. */
export interface FindingResult {
  path?: string;
  line?: number;
  start_line?: number;
  side?: 'LEFT' | 'RIGHT';
  body: string;
  suggestion?: string;
}

export interface ReviewResult {
  body?: string;
  /** In lower case. A word that is no verdict makes the review a comment. */
  verdict?: string;
  comments?: FindingResult[];
  resolved?: string[];
}

const MAX_PATH_LENGTH = 1000;
const MAX_LINE = 2 ** 31 - 1;

const digits = z.string().trim().regex(/^\d+$/).transform(Number);
const lineNumber = z.union([z.number(), digits]).pipe(z.number().int().min(1).max(MAX_LINE));

const findingSchema = z.object({
  path: z.string().max(MAX_PATH_LENGTH).optional(),
  line: lineNumber.optional(),
  start_line: lineNumber.optional(),
  side: z
    .string()
    .trim()
    .toUpperCase()
    .pipe(z.enum(['LEFT', 'RIGHT']))
    .optional(),
  body: z.string().default(''),
  suggestion: z.string().optional(),
});

const FIELDS = new Map<string, z.ZodType>(Object.entries(findingSchema.shape));
const LINE_FIELDS = ['line', 'start_line', 'side'];

/** Agents write null for what is absent. */
function withoutNulls(written: unknown): unknown {
  if (typeof written !== 'object' || written === null || Array.isArray(written)) return written;
  return Object.fromEntries(Object.entries(written).filter(([, value]) => value !== null));
}

function asText(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** Takes anything, since one odd finding must not lose the review. A field that cannot be read joins the text. */
function readFinding(written: unknown): FindingResult {
  const object = z.record(z.string(), z.unknown()).safeParse(withoutNulls(written));
  if (!object.success) return { body: asText(written) };

  const entries = Object.entries(object.data);
  const isReadable = ([name, value]: [string, unknown]) => FIELDS.get(name)?.safeParse(value).success;
  // With a part of its range missing, a suggestion would replace the wrong lines.
  const hasOddRange = entries.some((entry) => LINE_FIELDS.includes(entry[0]) && !isReadable(entry));
  const kept = entries.filter(
    (entry) => isReadable(entry) && !(hasOddRange && LINE_FIELDS.includes(entry[0])),
  );
  const rest = entries
    .filter((entry) => !kept.includes(entry))
    .map(([name, value]) => `${name}: ${asText(value)}`);

  const finding = findingSchema.parse(Object.fromEntries(kept));
  return { ...finding, body: [finding.body, ...rest].filter((text) => text !== '').join('\n\n') };
}

/** A list, or its one item alone, less its nulls. */
function listOf<Item>(read: (written: unknown) => Item): z.ZodType<Item[]> {
  return z.unknown().transform((written) => {
    const items: unknown[] = Array.isArray(written) ? written : [written];
    return items.filter((item) => item !== null).map(read);
  });
}

export const reviewResultSchema: z.ZodType<ReviewResult> = z.preprocess(
  withoutNulls,
  z.strictObject({
    body: z.string().optional(),
    verdict: z
      .unknown()
      .transform((word) => asText(word).trim().toLowerCase().replace(/[\s-]/g, '_'))
      .optional(),
    comments: listOf(readFinding).optional(),
    resolved: listOf(asText).optional(),
  }),
);
