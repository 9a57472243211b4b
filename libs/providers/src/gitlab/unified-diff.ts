import { z } from 'zod';

export const fileDiff = z.object({
  old_path: z.string(),
  new_path: z.string(),
  a_mode: z.string().nullish(),
  b_mode: z.string().nullish(),
  new_file: z.boolean().default(false),
  deleted_file: z.boolean().default(false),
  renamed_file: z.boolean().default(false),
  too_large: z.boolean().nullish(),
  collapsed: z.boolean().nullish(),
  diff: z.string().default(''),
});
export type FileDiff = z.infer<typeof fileDiff>;

/** GitLab lists each file's hunks without the headers that git would print above them. */
export function unifiedDiff(files: FileDiff[]): string {
  return files.map((file) => [...headersOf(file), ...hunksOf(file), ''].join('\n')).join('');
}

function headersOf(file: FileDiff): string[] {
  const headers = [`diff --git a/${file.old_path} b/${file.new_path}`];
  if (file.new_file) headers.push(`new file mode ${file.b_mode ?? '100644'}`);
  else if (file.deleted_file) headers.push(`deleted file mode ${file.a_mode ?? '100644'}`);
  else if (file.a_mode && file.b_mode && file.a_mode !== file.b_mode) {
    headers.push(`old mode ${file.a_mode}`, `new mode ${file.b_mode}`);
  }
  if (file.renamed_file) headers.push(`rename from ${file.old_path}`, `rename to ${file.new_path}`);
  return headers;
}

function hunksOf(file: FileDiff): string[] {
  if (file.diff === '') return [];
  const hunks = file.diff.replace(/\n$/, '');
  // A binary file has one sentence in place of hunks.
  if (!hunks.startsWith('@@')) return [hunks];
  return [
    `--- ${file.new_file ? '/dev/null' : `a/${file.old_path}`}`,
    `+++ ${file.deleted_file ? '/dev/null' : `b/${file.new_path}`}`,
    hunks,
  ];
}
