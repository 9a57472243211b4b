import { cleanText, type SubscriptionTrigger } from '@rouse/core';
import { shellReference } from './shell-reference.ts';
import { type Setting, variableOf } from './variables.ts';

const PLACEHOLDER = /\{\{\s*([a-z_]\w*)\s*\}\}/gi;

const NUMBERS = /^(YEAR|MONTH|DAY|TIMESTAMP|CUE_(TASK_COUNT|GH_NUMBER|SOURCE_(EXIT_CODE|DURATION)))$/i;

/** The names in a template, as they were typed. */
export function placeholdersIn(source: string): string[] {
  return [...source.matchAll(PLACEHOLDER)].map(([, name = '']) => name);
}

/** Replaces each `{{NAME}}`, in any letter case and in one pass. An unknown name stays as typed. */
export function compileCueTemplate(
  source: string,
  kind: SubscriptionTrigger['kind'],
): (setting: Setting) => string {
  return (setting) =>
    source.replace(
      PLACEHOLDER,
      (typed, name: string) => variableOf(name.toUpperCase(), kind)?.(setting) ?? typed,
    );
}

/** The same for a shell script. Values are assigned at its top, in quotes, and the script only refers to them. */
export function compileShellTemplate(
  source: string,
  kind: SubscriptionTrigger['kind'],
): (setting: Setting) => string {
  const used = new Map<string, (setting: Setting) => string>();
  const script = source.replace(PLACEHOLDER, (typed, name: string, offset: number) => {
    const variable = variableOf(name.toUpperCase(), kind);
    if (!variable) return typed;
    const shellName = `rouse_${name.toLowerCase()}`;
    used.set(shellName, variable);
    return shellReference(source.slice(0, offset), shellName, NUMBERS.test(name));
  });
  return (setting) => {
    const assignments = [...used].map(([name, variable]) => `${name}=${singleQuoted(variable(setting))}\n`);
    return assignments.join('') + script;
  };
}

function singleQuoted(text: string): string {
  return `'${cleanText(text).replaceAll("'", String.raw`'\''`)}'`;
}
