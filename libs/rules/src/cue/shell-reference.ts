const PARTS = /\\[\s\S]|<<-?\s*(?<delimiter>\w+)[^\n]*\n|(?<=^|\s)#[^\n]*|\$\(|[\s\S]/y;

/**
 * How to read a shell variable right after `script`, so that its value arrives whole.
 * Misjudging the quoting could garble a value, but never run it: the shell does not parse what a variable holds.
 */
export function shellReference(script: string, variable: string): string {
  const reference = `\${${variable}}`;
  const quoting = quotingAfter(script);
  if (quoting === "'") return `'"${reference}"'`;
  return quoting === '"' ? reference : `"${reference}"`;
}

/** The innermost open quote or parenthesis. A here-document expands variables as double quotes do. */
function quotingAfter(script: string): string | undefined {
  const open: string[] = [];
  for (let position = 0; position < script.length; ) {
    PARTS.lastIndex = position;
    const found = PARTS.exec(script);
    const part = partWithin(open.at(-1), found?.[0] ?? '');
    position += part.length;
    if (part.startsWith('<<')) {
      const ending = new RegExp(`^\\t*${found?.groups?.delimiter}$`, 'm').exec(script.slice(position));
      if (!ending) return '"';
      position += ending.index;
    }
    track(open, part);
  }
  return open.at(-1);
}

/** Within quotes, most of what is special outside is only its first character. */
function partWithin(quote: string | undefined, part: string): string {
  const isStillSpecial = quote === '"' && (part.startsWith('\\') || part === '$(');
  return (quote === '"' || quote === "'") && !isStillSpecial ? part.charAt(0) : part;
}

function track(open: string[], part: string): void {
  const innermost = open.at(-1);
  const openers = { "'": [], '"': ['$(', '`'] }[innermost ?? ''] ?? ['$(', '(', '`', '"', "'"];
  if (part === (innermost?.endsWith('(') ? ')' : innermost)) open.pop();
  else if (openers.some((opener) => opener === part)) open.push(part);
}
