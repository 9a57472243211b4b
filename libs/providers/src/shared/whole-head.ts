const BACKTICKS = /`+/g;

/** The start of an image or a tag that has no end. */
const OPEN_AT_END = /!\[[^[\]]*(?:\]\([^()[\]]*(?: "[^"[\]]*"?)?|\])?$|<[/a-z][^<>]*$/i;

/**
 * Shortens the head of a sanitised text so that it does not end inside code, a tag, an image, a name or a number.
 * Half a code span would show what it held as Markdown, and half of `@anna` is somebody else.
 * Sanitised text has each of these on one line, so only the last line is looked at.
 */
export function wholeHead(head: string): string {
  const lineStart = head.lastIndexOf('\n') + 1;
  const line = withoutOpenSpan(withoutLastWord(head.slice(lineStart)));
  return head.slice(0, lineStart) + line.replace(OPEN_AT_END, '');
}

/** A word of letters alone is harmless in part, and so is text in a script that has no spaces. */
function withoutLastWord(line: string): string {
  const wordStart = line.search(/(?<![!-~])[!-~]*$/);
  return /^[a-z]*$/i.test(line.slice(wordStart)) ? line : line.slice(0, wordStart);
}

function withoutOpenSpan(line: string): string {
  let opening: RegExpExecArray | undefined;
  for (const run of line.matchAll(BACKTICKS)) {
    if (!opening) opening = run;
    else if (run[0] === opening[0]) opening = undefined;
  }
  return line.slice(0, opening?.index);
}
