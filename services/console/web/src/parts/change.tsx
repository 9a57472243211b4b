import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { TaskView } from '../../../src/api/schemas.ts';
import { type Diff, request } from '../api.ts';
import { counted } from '../format.ts';
import { DiffFile } from './diff-file.tsx';
import { Failure, Loaded } from './notices.tsx';

/** What a task left in its checkout, as a diff. */
export function Change({ task, diff }: { task: TaskView; diff: Diff }): ReactNode {
  const { change } = task;
  const { query, cutFiles, showAll } = diff;
  if (!change) return null;
  return (
    <div className="change">
      <div className="spread">
        <span className="muted">
          {counted(change.file_count, 'changed file')}, {counted(change.size, 'byte')}
          {change.base && (
            <>
              , on commit <code>{change.base}</code>
            </>
          )}
        </span>
        {query.data && <DownloadButton taskId={task.id} />}
      </div>
      {change.problem && <p className="notice bad">{change.problem}</p>}
      <Loaded query={query}>
        {({ files }) => files.map((file) => <DiffFile key={`${file.path} ${file.notes}`} file={file} />)}
      </Loaded>
      {cutFiles > 0 && (
        <div className="notice wait spread">
          <span>This is not the whole change. Cut short or left out: {counted(cutFiles, 'file')}.</span>
          <button type="button" onClick={showAll}>
            Show all
          </button>
        </div>
      )}
    </div>
  );
}

/** A plain link would not carry the API key. */
function DownloadButton({ taskId }: { taskId: string }): ReactNode {
  const { mutate, isPending, error } = useMutation({
    async mutationFn() {
      const response = await request(`task/${taskId}/patch`);
      const link = document.createElement('a');
      link.href = URL.createObjectURL(await response.blob());
      link.download = `${taskId}.patch`;
      link.click();
      URL.revokeObjectURL(link.href);
    },
  });
  return (
    <div className="buttons">
      <button type="button" disabled={isPending} onClick={() => mutate()}>
        Download the patch
      </button>
      <Failure error={error} />
    </div>
  );
}
