import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './app.tsx';
import './styles/base.css';
import './styles/layout.css';
import './styles/parts.css';
import './styles/figures.css';
import './styles/held.css';

// Every view refreshes itself, so a failed request is shown at once and tried again soon anyway.
const queries = new QueryClient({
  defaultOptions: { queries: { retry: false, refetchInterval: 2000, networkMode: 'always' } },
});

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <StrictMode>
      <QueryClientProvider client={queries}>
        <App />
      </QueryClientProvider>
    </StrictMode>,
  );
}
