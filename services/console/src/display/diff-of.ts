import type { DiffView } from '../api/schemas.ts';
import { makeBytesVisible } from './make-visible.ts';

type FileView = DiffView['files'][number];

const FILE_START = 'diff --git ';
const BINARY_START = '\nGIT binary patch\n';
const BINARY_DATA = /(?<=\n)([A-Za-z][!-~]{5,}|(literal|delta) \d+)?\n/g;
const OBJECT_IDS = /\nindex [\da-f]+\.\.[\da-f]+( \d+)?(?=\n)/;

const KINDS_BY_MODE: Record<string, string> = {
  '100644': 'ordinary file',
  '100755': 'executable',
  '120000': 'symbolic link',
  '160000': 'submodule',
};

export interface DiffLimits {
  maxBytes?: number;
  maxFiles?: number;
}

/**
 * A patch for people to read. It is split and annotated rather than parsed, so that a line that is not understood is
 * still shown. Only object ids and binary data are left out, and what is past the limits.
 */
export function diffOf(
  patch: Buffer,
  { maxBytes = Infinity, maxFiles = Infinity }: DiffLimits = {},
): DiffView {
  // Latin-1 keeps each byte as one character. No line of a file's content can begin as a header does.
  const parts = patch.toString('latin1').split(/(?<=\n)(?=diff --git )/);
  const files: FileView[] = [];
  let bytesLeft = maxBytes;
  for (const [index, part] of parts.slice(0, maxFiles).entries()) {
    const header = headerOf(part);
    const isBinary = part.startsWith(BINARY_START, header.length);
    const whole = (isBinary ? part.replace(BINARY_DATA, '') : part).replace(OBJECT_IDS, '');
    // If not all fits, each file gets half of what is left, so that a large one does not crowd out the others.
    const isShared = patch.length > maxBytes && index < parts.length - 1;
    const shown = headOfLines(whole, isShared ? bytesLeft / 2 : bytesLeft);
    bytesLeft -= shown.length;
    files.push({
      path: pathIn(header),
      notes: [...notesOn(header), ...(isBinary ? ['binary, content not shown'] : [])],
      text: visible(shown),
      omitted_bytes: whole.length - shown.length,
    });
  }
  return { files, omitted_files: parts.length - files.length };
}

function headerOf(part: string): string {
  const end = part.search(/\n(@@ |GIT binary patch\n)/);
  return end === -1 ? part : part.slice(0, end);
}

function headOfLines(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  return text.slice(0, text.slice(0, maxLength).lastIndexOf('\n') + 1);
}

/** Git names the file twice, as `a/NAME b/NAME`. It quotes an odd name, but not one whose oddity is a space. */
function pathIn(header: string): string {
  const [firstLine = ''] = header.split('\n', 1);
  const names = firstLine.slice(FILE_START.length);
  const [, quote, name] = /^("?)a\/(.*)\1 \1b\/\2\1$/s.exec(names) ?? [];
  if (name === undefined) return visible(names);
  return visible(quote || name.includes(' ') ? `"${name}"` : name);
}

function notesOn(header: string): string[] {
  const modeAfter = (words: string) => new RegExp(`\\n${words} (\\d+)`).exec(header)?.[1];
  const added = modeAfter('new file mode');
  if (added) return ['added', ...unusualKind(added)];
  const deleted = modeAfter('deleted file mode');
  if (deleted) return ['deleted', ...unusualKind(deleted)];
  const [oldMode, newMode] = [modeAfter('old mode'), modeAfter('new mode')];
  if (oldMode && newMode) return [`mode changed from ${kindOf(oldMode)} to ${kindOf(newMode)}`];
  const unchanged = modeAfter('index \\S+');
  return unchanged ? unusualKind(unchanged) : [];
}

function unusualKind(mode: string): string[] {
  return mode === '100644' ? [] : [kindOf(mode)];
}

function kindOf(mode: string): string {
  return KINDS_BY_MODE[mode] ?? `mode ${mode}`;
}

function visible(latin1: string): string {
  return makeBytesVisible(Buffer.from(latin1, 'latin1'));
}
