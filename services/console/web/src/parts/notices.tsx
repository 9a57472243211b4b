import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({ error }: { error: Error | null }): ReactNode {
  return (
    error && (
      <p className="notice bad" role="alert">
        {error.message}
      </p>
    )
  );
}

/** Shows a query's data. If a refresh fails, the last data stays, under the error. */
export function Loaded<T>({
  query,
  children,
}: {
  query: UseQueryResult<T>;
  children(data: T): ReactNode;
}): ReactNode {
  return (
    <>
      <Failure error={query.error} />
      {query.data !== undefined && children(query.data)}
      {query.isPending && <p className="empty muted">Loading…</p>}
    </>
  );
}
