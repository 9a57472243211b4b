import { type ReactNode, useEffect, useState } from 'react';
import type { ListedEventView } from '../../../src/api/schemas.ts';
import { useEvents, usePipeline } from '../api.ts';
import { Heading } from '../parts/basics.tsx';
import { EventList } from '../parts/event-list.tsx';
import { Empty, Loaded } from '../parts/notices.tsx';
import { eventsLink, useRoute } from '../route.ts';

const PAGE_SIZE = 50;
const TYPING_PAUSE_MS = 250;
const STATES: (ListedEventView['state'] | 'held')[] = [
  'received',
  'matched',
  'held',
  'dispatched',
  'completed',
  'failed',
  'skipped',
];

type Filters = Record<string, string>;

export function Events(): ReactNode {
  const { before = '', ...filters }: Filters = Object.fromEntries(useRoute().query);
  const query = useEvents(new URLSearchParams({ ...filters, before, limit: String(PAGE_SIZE) }));
  const last = query.data?.length === PAGE_SIZE ? query.data.at(-1) : undefined;
  return (
    <>
      <Heading
        title="Events"
        about="Newest first, as they arrive. Open one to see why it did or did not fire."
      />
      <FilterBar filters={filters} />
      <Loaded query={query}>
        {(events) => (
          <section className="card" aria-label="Events" aria-busy={query.isPlaceholderData}>
            {events.length > 0 ? (
              <EventList events={events} />
            ) : (
              <NoEvents isFiltered={Object.keys(filters).length > 0} />
            )}
          </section>
        )}
      </Loaded>
      <nav className="spread" aria-label="Pages">
        <span>{before && <a href={eventsLink(filters)}>← Newest</a>}</span>
        {last && <a href={eventsLink({ ...filters, before: last.id })}>Older →</a>}
      </nav>
    </>
  );
}

function FilterBar({ filters }: { filters: Filters }): ReactNode {
  const nodes = usePipeline().data?.nodes ?? [];
  const namesOf = (kind: string) => nodes.filter((node) => node.kind === kind).map(({ name }) => name);
  const choices = { state: STATES, source: [...namesOf('source'), 'cue', 'api'], worker: namesOf('worker') };

  // The search text as it is typed. It moves into the URL once typing pauses.
  const [typed, setTyped] = useState<string>();
  const typedLink = typed === undefined ? undefined : eventsLink({ ...filters, search: typed });
  useEffect(() => {
    if (typedLink === undefined) return undefined;
    const timer = setTimeout(() => {
      location.replace(typedLink);
      setTyped(undefined);
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typedLink]);

  return (
    <search className="filters">
      <input
        type="search"
        aria-label="Search"
        placeholder="Search titles, types, people, repositories, delivery ids"
        value={typed ?? filters.search ?? ''}
        onChange={({ target }) => setTyped(target.value)}
      />
      {Object.entries(choices).map(([name, values]) => (
        <select
          key={name}
          aria-label={name}
          value={filters[name] ?? ''}
          onChange={({ target }) => location.replace(eventsLink({ ...filters, [name]: target.value }))}
        >
          <option value="">Any {name}</option>
          {[...new Set([...values, filters[name] ?? []].flat())].map((value) => (
            <option key={value}>{value}</option>
          ))}
        </select>
      ))}
    </search>
  );
}

function NoEvents({ isFiltered }: { isFiltered: boolean }): ReactNode {
  const refused = <a href="#/refused">refused</a>;
  if (isFiltered) {
    return (
      <Empty title="No matching events">
        <a href="#/events">Clear the filters</a>, or see whether its delivery was {refused}.
      </Empty>
    );
  }
  return (
    <Empty title="No events yet">
      Send one with <code>rouse send FILE</code>. If you expected one, see whether its delivery was {refused}.
    </Empty>
  );
}
