import { type Document, isScalar, LineCounter, parseAllDocuments } from 'yaml';
import { Entry, type Origin } from './entry.ts';
import { type Fault, reviewDocument } from './review-document.ts';
import { syntaxAdvice } from './syntax-advice.ts';

const MOST_FAULTS_TOLD = 10;
const MAX_ALIAS_EXPANSIONS = 2000;

/** The file's top value, which is null if it has only comments. Undefined once a fault is reported. */
export function parseYaml(text: string, origin: Origin): Entry | undefined {
  const lines = new LineCounter();
  const entryAt = (offset: number, value?: unknown, node?: unknown) =>
    new Entry(value, { ...origin, text, lines }, { path: [], node, line: lines.linePos(offset).line || 1 });

  // The core schema, whatever the file's own directive says: there `on`, `no` and `9:00` are text.
  const documents = parseAllDocuments(text, {
    schema: 'core',
    resolveKnownTags: false,
    merge: true,
    stringKeys: true,
    uniqueKeys: false,
    prettyErrors: false,
    lineCounter: lines,
  });
  const [document, second] = documents.filter((candidate) => !isEmpty(candidate));
  if (!document) return entryAt(0, null);
  if (second)
    return entryAt(second.range[0]).error('A second YAML document starts here. Give it its own file.');

  const faults = faultsOf(document, text);
  for (const { offset, message } of faults.slice(0, MOST_FAULTS_TOLD)) entryAt(offset).error(message);
  if (faults.length > 0) return undefined;

  const start = document.contents?.range[0] ?? 0;
  try {
    return entryAt(start, document.toJS({ maxAliasCount: MAX_ALIAS_EXPANSIONS }), document.contents);
  } catch (error) {
    const tooMany = `Aliases in this file expand more than ${MAX_ALIAS_EXPANSIONS} times. Write the values out.`;
    return entryAt(start).error(error instanceof ReferenceError ? tooMany : '"<<" can only merge mappings.');
  }
}

function isEmpty({ contents, errors }: Document): boolean {
  return errors.length === 0 && (contents === null || (isScalar(contents) && contents.value === null));
}

function faultsOf(document: Document, text: string): Fault[] {
  // After a syntax error the parser is guessing, so what it says next would only mislead.
  const errors = document.errors.toSorted((a, b) => a.pos[0] - b.pos[0]).slice(0, 1);
  const tags = document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED');
  const faults = [...errors, ...tags].map((error) => ({
    offset: error.pos[0],
    message: syntaxAdvice(error, text),
  }));
  return errors.length > 0 ? faults : [...faults, ...reviewDocument(document)];
}
