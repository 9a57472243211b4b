import { useSyncExternalStore } from 'react';

// Routes and their filters live after the "#", so that no path of the page collides with one of the API.

function subscribe(onChange: () => void): () => void {
  window.addEventListener('hashchange', onChange);
  return () => window.removeEventListener('hashchange', onChange);
}

export function useRoute(): { path: string; query: URLSearchParams } {
  const [path, query] = useSyncExternalStore(subscribe, () => location.hash.slice(1)).split('?');
  return { path: path || '/', query: new URLSearchParams(query) };
}

export function eventsLink(filters: Record<string, string>): string {
  const set = Object.entries(filters).filter(([, value]) => value !== '');
  return `#/events?${new URLSearchParams(set)}`;
}

export function eventLink(id: string): string {
  return `#/event/${id}`;
}
