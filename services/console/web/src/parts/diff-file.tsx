import { memo, type ReactNode } from 'react';
import type { DiffView } from '../../../src/api/schemas.ts';
import { counted } from '../format.ts';
import { MarkedText } from './marked-text.tsx';

const CLASSES: Record<string, string> = { '+': 'good', '-': 'bad', '@': 'busy' };

interface Run {
  start: number;
  className: string;
  text: string;
}

/** Memoised, since the page around it refreshes every few seconds. */
export const DiffFile = memo(function DiffFile({ file }: { file: DiffView['files'][number] }): ReactNode {
  return (
    <div className="diff">
      <div className="line">
        <code>
          <MarkedText>{file.path}</MarkedText>
        </code>
        {file.notes.map((note) => (
          <span key={note} className="state wait">
            {note}
          </span>
        ))}
      </div>
      <pre>
        {runsOf(file.text).map(({ start, className, text }) => (
          <span key={start} className={className}>
            <MarkedText>{text}</MarkedText>
          </span>
        ))}
      </pre>
      {file.omitted_bytes > 0 && (
        <p className="notice wait">Not shown: {counted(file.omitted_bytes, 'more byte')}.</p>
      )}
    </div>
  );
});

/** Neighbouring lines of one colour share an element, which keeps a long diff light. */
function runsOf(text: string): Run[] {
  const runs: Run[] = [];
  let isInHeader = true;
  for (const [start, line] of text.split(/(?<=\n)/).entries()) {
    if (line.startsWith('@@')) isInHeader = false;
    const className = isInHeader ? 'muted' : (CLASSES[line.charAt(0)] ?? '');
    const last = runs.at(-1);
    if (last?.className === className) last.text += line;
    else runs.push({ start, className, text: line });
  }
  return runs;
}
