import type { Event, Rule } from '@rouse/core';
import { type CompiledRule, compileRule } from './compile-rule.ts';

export interface RuleIndex {
  /** The rules that listen for this source and type, in file order; with `onlyRule`, that one alone. */
  rulesFor(event: Pick<Event, 'source' | 'type'>, onlyRule?: string): CompiledRule[];
}

/** Senders choose types, so the answers that are remembered must be bounded. */
const REMEMBERED = 1000;

export function createRuleIndex(rules: Rule[]): RuleIndex {
  const byName = new Map(rules.map((rule) => [rule.name, compileRule(rule)]));
  const byType = new Map<string, CompiledRule[]>();

  return {
    rulesFor({ source, type }, onlyRule) {
      const listens = (compiled: CompiledRule) => compiled.rule.source === source && compiled.hearsType(type);
      if (onlyRule !== undefined) return [byName.get(onlyRule) ?? []].flat().filter(listens);
      const key = `${source} ${type}`;
      const found = byType.get(key) ?? [...byName.values()].filter(listens);
      if (byType.size >= REMEMBERED) byType.clear();
      byType.set(key, found);
      return found;
    },
  };
}
