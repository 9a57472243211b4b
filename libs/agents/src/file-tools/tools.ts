import { execFile } from 'node:child_process';
import { mkdir, readdir, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { z } from 'zod';
import { resolveInside } from './resolve-inside.ts';

export interface FileTool {
  description: string;
  input: z.ZodObject;
  /** Resolves with what the model is told. */
  call(root: string, input: unknown): Promise<string>;
}

const path = z.string().describe('Absolute, or relative to the checkout.');

function defineTool<Shape extends z.ZodRawShape>(
  description: string,
  shape: Shape,
  call: (root: string, input: z.output<z.ZodObject<Shape>>) => Promise<string>,
): FileTool {
  const input = z.object(shape);
  return { description, input, call: async (root, given) => call(root, input.parse(given)) };
}

export const FILE_TOOLS: Record<string, FileTool> = {
  list_files: defineTool('Lists one folder of the checkout.', { path }, async (root, input) => {
    const entries = await readdir(await resolveInside(root, input.path), { withFileTypes: true });
    return entries.map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name)).join('\n');
  }),

  search_files: defineTool(
    'Finds the lines in the checkout that match an extended regular expression.',
    { pattern: z.string() },
    async (root, { pattern }) => {
      const args = ['grep', '--untracked', '-I', '--line-number', '--extended-regexp', '-e', pattern];
      // Git exits with 1 if nothing matches. If too much does, the first matches still help.
      const { stdout, stderr } = await promisify(execFile)('git', args, { cwd: root }).catch((error) => {
        if (error.code === 'ENOENT') throw new Error('Searching needs git, which is not installed.');
        return error;
      });
      return stdout || stderr || 'Nothing matches.';
    },
  ),

  read_file: defineTool(
    'Reads a text file of the checkout.',
    { path, first_line: z.int().min(1).default(1) },
    async (root, input) => {
      const text = await readFile(await resolveInside(root, input.path), 'utf8');
      return text
        .split('\n')
        .slice(input.first_line - 1)
        .join('\n');
    },
  ),

  write_file: defineTool(
    'Creates a file in the checkout, or replaces all its content.',
    { path, content: z.string() },
    async (root, input) => {
      const file = await resolveInside(root, input.path);
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, input.content);
      return 'Written.';
    },
  ),

  edit_file: defineTool(
    'Replaces a text that a file of the checkout holds exactly once.',
    { path, old_text: z.string().min(1), new_text: z.string() },
    async (root, input) => {
      const file = await resolveInside(root, input.path);
      // As bytes, so that the rest of a file that is not UTF-8 stays as it is.
      const content = await readFile(file);
      const start = content.indexOf(input.old_text);
      if (start === -1) throw new Error('The file does not hold old_text.');
      if (start !== content.lastIndexOf(input.old_text))
        throw new Error('The file holds old_text more than once.');
      const rest = content.subarray(start + Buffer.byteLength(input.old_text));
      await writeFile(file, [content.subarray(0, start), input.new_text, rest]);
      return 'Edited.';
    },
  ),

  delete_file: defineTool('Deletes a file or a folder of the checkout.', { path }, async (root, input) => {
    const file = await resolveInside(root, input.path, { keepsLink: true });
    if (file === (await realpath(root))) throw new Error('The checkout itself cannot be deleted.');
    await rm(file, { recursive: true });
    return 'Deleted.';
  }),
};
