import type { Condition, Json } from '@rouse/core';
import { type Matcher, pathGlob, textGlob } from '@rouse/core';
import { format } from '../go/format.ts';

export interface CompiledCondition {
  field: string;
  /** The first part of `field`. */
  attr: string;
  /** The condition as it was written, for a verdict. */
  expected: string;
  holds(value: Json, workspace: string): boolean;
}

const PATH_FIELDS = ['path', 'directory'];
const LIST_FIELDS = ['labels', 'assignees'];
const COMPARISON = /^(>=|<=|>|<)\s*([+-]?\d+(?:\.\d+)?)$/;

const COMPARATORS: Record<string, (actual: number, limit: number) => boolean> = {
  '>=': (actual, limit) => actual >= limit,
  '<=': (actual, limit) => actual <= limit,
  '>': (actual, limit) => actual > limit,
  '<': (actual, limit) => actual < limit,
};

export function compileCondition({ field, test, values }: Condition): CompiledCondition {
  const written = values.map(format);
  const expected = written.join(' or ');
  const [attr = ''] = field.split('.', 1);
  if (test === 'equals') return { field, attr, expected, holds: (value) => written.includes(format(value)) };

  const isNegated = (expression: string) => expression.startsWith('!');
  const wanted = written
    .filter((expression) => !isNegated(expression))
    .map((expression) => matcherOf(field, expression));
  const unwanted = written.filter(isNegated).map((expression) => matcherOf(field, expression.slice(1)));
  return {
    field,
    attr,
    expected: unwanted.length > 0 ? written.join(', ') : expected,
    holds(value, workspace) {
      const candidates = candidatesOf(field, value, workspace);
      const isMet = (matches: Matcher) => candidates.some(matches);
      return (wanted.length === 0 || wanted.some(isMet)) && !unwanted.some(isMet);
    },
  };
}

function matcherOf(field: string, expression: string): Matcher {
  const [, sign = '', limit] = COMPARISON.exec(expression) ?? [];
  const order = COMPARATORS[sign];
  if (order) return (text) => text.trim() !== '' && order(Number(text), Number(limit));
  if (PATH_FIELDS.includes(field)) return pathGlob(expression);
  return expression.includes('*') ? textGlob(expression) : (text) => text === expression;
}

/** An expression is met if it matches any of these. */
function candidatesOf(field: string, value: Json, workspace: string): string[] {
  if (Array.isArray(value)) return value.map(format);
  const text = format(value);
  if (LIST_FIELDS.includes(field)) return [text, ...text.split(',').map((element) => element.trim())];
  if (!PATH_FIELDS.includes(field)) return [text];
  return `${text}/`.startsWith(`${workspace}/`) ? [text, text.slice(workspace.length + 1) || '.'] : [text];
}
