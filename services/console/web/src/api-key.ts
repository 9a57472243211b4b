import { useSyncExternalStore } from 'react';

const STORAGE_NAME = 'rouse.key';
const changes = new EventTarget();

export function storedKey(): string | null {
  return localStorage.getItem(STORAGE_NAME);
}

export function storeKey(key: string | null): void {
  if (key === null) localStorage.removeItem(STORAGE_NAME);
  else localStorage.setItem(STORAGE_NAME, key);
  changes.dispatchEvent(new Event('change'));
}

function subscribe(onChange: () => void): () => void {
  changes.addEventListener('change', onChange);
  return () => changes.removeEventListener('change', onChange);
}

export function useKey(): string | null {
  return useSyncExternalStore(subscribe, storedKey);
}
