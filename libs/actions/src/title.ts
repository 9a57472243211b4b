import { z } from 'zod';

/** The title of an issue or a pull request. */
export const titleSchema: z.ZodType<string> = z
  .string()
  .transform((title) => title.replace(/\s+/g, ' ').trim())
  .pipe(z.string().min(1, 'expected a title that is not empty'));
