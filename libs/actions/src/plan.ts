import type { AnyAction, AnyPolicy, Destination } from '@rouse/core';
import type { Place, PlanContext } from './definition.ts';
import { DEFINITIONS } from './definitions.ts';
import { sectionOf } from './policy.ts';

interface Planned {
  action: AnyAction;
  destination: Destination;
  /** What it overwrites at its destination, if anything. */
  replaces?: string[];
}

/** The actions that a result asks for, in the order of performing. */
export function actionsFor(
  result: Record<string, unknown>,
  policy: AnyPolicy,
  {
    places,
    ...task
  }: Omit<PlanContext, 'destination' | 'isRepository'> & { places: Record<Place, Destination> },
): Planned[] {
  return DEFINITIONS.flatMap((definition) => {
    const destination = places[definition.place ?? 'reply'];
    const context = { ...task, destination, isRepository: destination === places.repository };
    return definition.plan(result[definition.field], context).map((action) => ({
      action,
      destination,
      replaces: definition.replaces?.(action, sectionOf(policy, definition), context),
    }));
  });
}
