import { cleanText, cueEventOf, type SubscriptionTrigger } from '@rouse/core';
import { shellReference } from './shell-reference.ts';
import { NUMERIC_VARIABLE_NAMES, type TemplateContext, variableOf } from './variables.ts';

const PLACEHOLDER = /\{\{\s*([a-z_]\w*)\s*\}\}/gi;

/** The names in a template, as they were typed. */
export function placeholdersIn(source: string): string[] {
  return [...source.matchAll(PLACEHOLDER)].map(([, name = '']) => name);
}

/** The attrs of its events that a template shows. */
export function attrsIn(source: string, trigger: SubscriptionTrigger): string[] {
  const { variables = {} } = cueEventOf(trigger);
  return placeholdersIn(source).flatMap((name) => variables[name.toUpperCase()] ?? []);
}

/** Replaces each `{{NAME}}`, in any letter case and in one pass. An unknown name stays as typed. */
export function compileCueTemplate(
  source: string,
  trigger: SubscriptionTrigger,
): (context: TemplateContext) => string {
  return (context) =>
    source.replace(
      PLACEHOLDER,
      (typed, name: string) => variableOf(name.toUpperCase(), trigger)?.(context) ?? typed,
    );
}

/** Compiles a shell script. Values are assigned to quoted variables at its top, so the shell never parses them as code. */
export function compileShellTemplate(
  source: string,
  trigger: SubscriptionTrigger,
): (context: TemplateContext) => string {
  const used = new Map<string, (context: TemplateContext) => string>();
  const script = source.replace(PLACEHOLDER, (typed, name: string, offset: number) => {
    const variable = variableOf(name.toUpperCase(), trigger);
    if (!variable) return typed;
    const shellName = `rouse_${name.toLowerCase()}`;
    used.set(shellName, variable);
    return shellReference(source.slice(0, offset), shellName, NUMERIC_VARIABLE_NAMES.has(name.toUpperCase()));
  });
  return (context) => {
    const assignments = [...used].map(([name, variable]) => `${name}=${singleQuoted(variable(context))}\n`);
    return assignments.join('') + script;
  };
}

function singleQuoted(text: string): string {
  return `'${cleanText(text).replaceAll("'", String.raw`'\''`)}'`;
}
