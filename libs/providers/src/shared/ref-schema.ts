import { z } from 'zod';

/** What `git check-ref-format` refuses, and a leading dash, which git would read as an option. */
const NOT_A_REF = /^[-/]|[\s\p{Cc}~^:?*[\\]|\.\.|@\{|\/\/|(^|\/)\.|\.lock(\/|$)|[/.]$/u;

/** The `ref` of a rule's `repository`. YAML reads a name such as 2024 as a number. */
export const refSchema: z.ZodType<string> = z
  .union([z.string(), z.int().transform(String)], 'expected text, in quotes if it looks like a number')
  .refine((ref) => ref !== '' && !NOT_A_REF.test(ref), 'expected a branch, a tag or a commit');
