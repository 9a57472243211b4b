import { type Attrs, MAX_CHAIN_DEPTH, type Rule, type Verdict } from '@rouse/core';
import { evaluate } from '@rouse/rules';
import type { StoredEvent } from '@rouse/store';
import type { Case } from './case.ts';
import { type FanIn, fanInOf } from './joins.ts';
import { type PlannedTask, planTask } from './plan-task.ts';

/** What the rules want done about an event. The commit decides what depends on other events. */
export interface Plan {
  event: StoredEvent;
  verdicts: Verdict[];
  hydrated: Attrs;
  tasks: PlannedTask[];
  /** The fan-ins that this completion arrives at. */
  arrivals: FanIn[];
  /** How the event ends if it gets no task. */
  otherwise: { state: 'skipped' | 'failed'; reason: string };
}

export function planEvent(opened: Case): Plan {
  const { event, hydrated } = opened;
  const { verdicts, firings } = evaluate(opened.rules, opened.facts);
  if (event.depth >= MAX_CHAIN_DEPTH && firings.length > 0) return stopChain(event, verdicts);

  // An event made for one rule is a join that is complete, not an arrival at it.
  const arrivalAt = (rule: Rule) => (event.onlyRule === null ? fanInOf(rule) : undefined);
  const firedRules = new Set(firings.map(({ rule }) => rule.rule));
  return {
    event,
    verdicts,
    hydrated,
    tasks: firings.filter(({ rule }) => !arrivalAt(rule.rule)).map((firing) => planTask(opened, firing)),
    arrivals: [...firedRules].flatMap((rule) => arrivalAt(rule) ?? []),
    otherwise: { state: 'skipped', reason: whyNothingMatched(event, verdicts) },
  };
}

export function failedPlan(event: StoredEvent, reason: string): Plan {
  return {
    event,
    verdicts: [],
    hydrated: {},
    tasks: [],
    arrivals: [],
    otherwise: { state: 'failed', reason },
  };
}

function stopChain(event: StoredEvent, verdicts: Verdict[]): Plan {
  const reason = `The chain stopped at depth ${MAX_CHAIN_DEPTH}. Does it loop?`;
  return {
    ...failedPlan(event, reason),
    verdicts: verdicts.map((verdict) => (verdict.matched ? { ...verdict, matched: false, reason } : verdict)),
    otherwise: { state: 'skipped', reason },
  };
}

function whyNothingMatched({ source, type, onlyRule }: StoredEvent, verdicts: Verdict[]): string {
  const [first] = verdicts;
  if (!first) {
    return onlyRule
      ? `The rule "${onlyRule}" is no longer configured.`
      : `No rule listens for ${source} ${type}.`;
  }
  const others = verdicts.length > 1 ? ` (and ${verdicts.length - 1} more)` : '';
  return `No rule matched. ${first.rule}: ${first.reason}${others}`;
}
