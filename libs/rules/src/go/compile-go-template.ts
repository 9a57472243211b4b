import type { JsonObject } from '@rouse/core';
import { type FieldsRead, fieldsRead } from './fields-read.ts';
import { parse } from './parse.ts';
import { render } from './render.ts';

export interface GoTemplate {
  reads: FieldsRead;
  render(data: JsonObject): string;
}

/** Go's `text/template`, for JSON data. Throws `TemplateError`. */
export function compileGoTemplate(source: string): GoTemplate {
  const tree = parse(source);
  return { reads: fieldsRead(tree), render: (data) => render(tree, data) };
}
