import type { ErrorCode, YAMLError } from 'yaml';

const QUOTE = 'Put the value in quotes.';
const INDENT =
  'Line up the keys of one mapping, and the dashes of one list, and write a space after each ":".';
const COLON = `A value cannot hold ": " unless it is quoted. ${QUOTE} If this is a new key, check its indentation.`;

const ADVICE: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'YAML cannot be indented with tabs. Use spaces.',
  BAD_INDENT: `This line is indented wrongly, or a bracket above it is not closed. ${INDENT}`,
  BLOCK_AS_IMPLICIT_KEY: COLON,
  MULTILINE_IMPLICIT_KEY: `A key seems to run over several lines. ${INDENT}`,
  BAD_DQ_ESCAPE: 'In double quotes a backslash starts an escape. Use single quotes.',
  BAD_SCALAR_START: `A value cannot start with this character. ${QUOTE}`,
  MISSING_CHAR: `A closing quote, a ":", a "-" or a "," is missing here or above. ${INDENT}`,
  NON_STRING_KEY: `A value that starts with "{" is read as a mapping. ${QUOTE}`,
  TAG_RESOLVE_FAILED: `A value that starts with "!" is read as a YAML tag. ${QUOTE}`,
  BAD_ALIAS: `A value that starts with "*" or "&" is read as a YAML alias or anchor. ${QUOTE}`,
  RESOURCE_EXHAUSTION: 'This is nested too deeply.',
};

export const INVISIBLE_SPACE = /[\u00a0\u2000-\u200d\u202f\u2060\u3000\ufeff]/;
export const RETYPE_SPACES =
  'This line has a no-break or invisible space, as pasted text can. Retype it with plain spaces.';

/** The library's own messages quote the file, which may hold secrets, and do not say what to do. */
export function syntaxAdvice({ code, pos: [offset] }: YAMLError, text: string): string {
  const [line = ''] = text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1);
  if (line.startsWith('```')) return 'This line is a Markdown code fence, not YAML. Remove both fences.';
  if (INVISIBLE_SPACE.test(line)) return RETYPE_SPACES;
  const general = `Check its indentation, and quote a value that starts with any of > | * & ! % @ { [.`;
  return ADVICE[code] ?? `This line is not valid YAML. ${general}`;
}
