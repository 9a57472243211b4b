import type { ChangeView, DiffView, FieldView, HeldActionView, TaskView } from '@rouse/console/schemas';
import { counted } from './print.ts';

/** All of these held actions, whole. `diff` is the task's change, if one of them pushes it. */
export function describeHeldActions(task: TaskView, actions: HeldActionView[], diff?: DiffView): string[] {
  return actions.flatMap(({ id, kind, reason, destination, fields, pushes_change }) => [
    '',
    `Held ${kind} ${id}`,
    `  ${reason}`,
    '  Goes to',
    ...destination.flatMap(describeField),
    '  Sends',
    ...fields.flatMap(describeField),
    ...(pushes_change && task.change ? [`  Pushes ${describeChange(task.change)}`] : []),
    ...(pushes_change && diff ? describeDiff(diff) : []),
  ]);
}

export function describeChange({ file_count, size, base, problem }: ChangeView): string {
  const summary = `${counted(file_count, 'changed file')}, ${counted(size, 'byte')}`;
  return `${summary}${base ? `, on commit ${base}` : ''}.${problem ? ` ${problem}` : ''}`;
}

/** The list of files comes last, where a long diff does not scroll it out of sight. */
export function describeDiff({ files }: DiffView): string[] {
  const titleOf = ({ path, notes }: DiffView['files'][number]) =>
    notes.length > 0 ? `${path} (${notes.join(', ')})` : path;
  return [
    ...files.flatMap((file) => ['', `  ${titleOf(file)}`, quoted(file.text.replace(/\n$/, ''), '  ')]),
    '',
    '  Files',
    ...files.map((file) => `    ${titleOf(file)}`),
  ];
}

function describeField({ name, text }: FieldView): string[] {
  return text.includes('\n') ? [`    ${name}:`, quoted(text, '    ')] : [`    ${name}: ${text}`];
}

/** A bar before each line, so that outside text cannot pass for a line of ours. */
export function quoted(text: string, indent: string): string {
  const prefix = `${indent}│ `;
  return prefix + text.replaceAll('\n', `\n${prefix}`);
}
