import type { Attrs } from '@rouse/core';
import type { CompiledRule, Facts } from '@rouse/rules';
import type { Configuration } from '@rouse/runtime';
import type { StoredEvent } from '@rouse/store';
import type { Trust } from './approval.ts';

/** An event, with everything that judging it takes. */
export interface Case {
  configuration: Configuration;
  event: StoredEvent;
  rules: CompiledRule[];
  facts: Facts;
  hydrated: Attrs;
  trust?: Trust;
}
