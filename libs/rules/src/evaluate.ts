import { type RuleTarget, type Verdict, writtenName } from '@rouse/core';
import type { CompiledRule } from './compile-rule.ts';
import type { Facts, RenderOptions } from './facts.ts';
import { findMismatch } from './find-mismatch.ts';

/** A task that a rule asks for. */
export interface Firing {
  rule: CompiledRule;
  target: RuleTarget;
}

/** Every matching subscription fires. Among a worker's own rules, only the first that matches does. */
export function evaluate(rules: CompiledRule[], facts: Facts): { verdicts: Verdict[]; firings: Firing[] } {
  const winners = new Map<string | undefined, string>();
  const firings: Firing[] = [];
  const verdicts = rules.map((compiled): Verdict => {
    const { rule, workers, conditions } = compiled;
    const mismatch = findMismatch(compiled, conditions, facts);
    if (mismatch) return { rule: rule.name, workers, matched: false, ...mismatch };

    const winner = rule.subscription ? undefined : winners.get(workers[0]);
    if (winner)
      return {
        rule: rule.name,
        workers,
        matched: false,
        reason: `It matches too, but "${winner}" came first.`,
      };
    if (!rule.subscription) winners.set(workers[0], rule.name);
    firings.push(...rule.targets.map((target) => ({ rule: compiled, target })));
    const reason =
      conditions.length > 0 ? 'The type and every filter match.' : 'The type matches, and it has no filter.';
    return { rule: rule.name, workers, matched: true, reason };
  });
  return { verdicts, firings };
}

/** The attrs in `provided` that are read by a rule which matches, or which could match once they are fetched. */
export function attrsToHydrate(rules: CompiledRule[], facts: Facts, provided: string[]): string[] {
  const wanted = new Set<string>();
  const matchedWorkers = new Set<string | undefined>();
  for (const compiled of provided.length > 0 ? rules : []) {
    const { rule, workers, conditions, reads } = compiled;
    if (!rule.subscription && matchedWorkers.has(workers[0])) continue;
    const testable = conditions.filter(({ attr }) => !provided.includes(attr));
    if (findMismatch(compiled, testable, facts)) continue;

    const isRead = (attr: string) =>
      reads.any || reads.names.has(attr) || conditions.some((condition) => condition.attr === attr);
    for (const attr of provided.filter(isRead)) wanted.add(attr);
    if (!rule.subscription && testable.length === conditions.length) matchedWorkers.add(workers[0]);
  }
  return [...wanted];
}

export function renderFiring(
  { rule: compiled, target }: Firing,
  facts: Facts,
  { reviewAttrs, ...options }: RenderOptions,
): { prompt: string; outputPrompt?: string; group: string } {
  const event = reviewAttrs
    ? { ...facts.event, attrs: { ...reviewAttrs, ...facts.event.attrs } }
    : facts.event;
  const context = {
    ...options,
    facts: { ...facts, event },
    rule: writtenName(compiled.rule),
    worker: target.worker,
  };
  return {
    prompt: compiled.prompts.get(target)?.(context) ?? '',
    outputPrompt: compiled.outputPrompt?.(context),
    group: compiled.group(context),
  };
}
