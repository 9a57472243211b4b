import { type RuleTarget, type Verdict, writtenName } from '@rouse/core';
import type { CompiledRule } from './compile-rule.ts';
import type { Facts, Occasion } from './facts.ts';
import { objectionTo } from './objection.ts';

/** A task that a rule asks for. */
export interface Firing {
  rule: CompiledRule;
  target: RuleTarget;
}

/** Every matching subscription fires; of a worker's own rules, the first that matches. */
export function evaluate(rules: CompiledRule[], facts: Facts): { verdicts: Verdict[]; firings: Firing[] } {
  const winners = new Map<string | undefined, string>();
  const firings: Firing[] = [];
  const verdicts = rules.map((compiled): Verdict => {
    const { rule, workers, conditions } = compiled;
    const objection = objectionTo(compiled, conditions, facts);
    if (objection) return { rule: rule.name, workers, matched: false, ...objection };

    const winner = rule.subscription ? undefined : winners.get(workers[0]);
    if (winner)
      return { rule: rule.name, workers, matched: false, reason: `It fits too, but "${winner}" came first.` };
    if (!rule.subscription) winners.set(workers[0], rule.name);
    firings.push(...rule.targets.map((target) => ({ rule: compiled, target })));
    const reason =
      conditions.length > 0 ? 'The type and every filter fit.' : 'The type fits, and it has no filter.';
    return { rule: rule.name, workers, matched: true, reason };
  });
  return { verdicts, firings };
}

/** Those of `provided` that are read by a rule which fires, or might once they are known. */
export function attrsToHydrate(rules: CompiledRule[], facts: Facts, provided: string[]): string[] {
  const wanted = new Set<string>();
  const settledWorkers = new Set<string | undefined>();
  for (const compiled of provided.length > 0 ? rules : []) {
    const { rule, workers, conditions, reads } = compiled;
    if (!rule.subscription && settledWorkers.has(workers[0])) continue;
    const testable = conditions.filter(({ attr }) => !provided.includes(attr));
    if (objectionTo(compiled, testable, facts)) continue;

    const isRead = (attr: string) =>
      reads.any || reads.names.has(attr) || conditions.some((condition) => condition.attr === attr);
    for (const attr of provided.filter(isRead)) wanted.add(attr);
    if (!rule.subscription && testable.length === conditions.length) settledWorkers.add(workers[0]);
  }
  return [...wanted];
}

export function renderFiring(
  { rule: compiled, target }: Firing,
  facts: Facts,
  occasion: Occasion,
): { prompt: string; outputPrompt?: string; group: string } {
  const setting = { ...occasion, facts, rule: writtenName(compiled.rule), worker: target.worker };
  return {
    prompt: compiled.prompts.get(target)?.(setting) ?? '',
    outputPrompt: compiled.outputPrompt?.(setting),
    group: compiled.group(setting),
  };
}
