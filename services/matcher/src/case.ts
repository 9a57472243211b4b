import type { Attrs, Screening } from '@rouse/core';
import { type CompiledRule, type Facts, screenRules } from '@rouse/rules';
import type { Configuration } from '@rouse/runtime';
import type { StoredEvent } from '@rouse/store';
import type { Trust } from './approval.ts';

/** An event, with everything that judging it takes. */
export interface Case {
  configuration: Configuration;
  event: StoredEvent;
  /** Those that the screening has not turned away. */
  rules: CompiledRule[];
  screening?: Screening;
  /** The attrs that its platform can add. */
  provided: string[];
  facts: Facts;
  hydrated: Attrs;
  trust?: Trust;
}

export function openCase(event: StoredEvent, configuration: Configuration, facts: Facts): Case {
  const listening = configuration.rules.rulesFor(event, facts.onlyRule);
  const hydrator = listening.length > 0 ? configuration.providers.get(event.platform)?.hydrator : undefined;
  const provided = hydrator?.provides(event) ?? [];
  const { candidates, screening } = screenRules(listening, facts, provided);
  return { configuration, event, rules: candidates, screening, provided, facts, hydrated: {} };
}
