import type { ReactNode } from 'react';
import { usePipeline } from '../api.ts';
import { Heading } from '../parts/basics.tsx';
import { Empty, Loaded } from '../parts/notices.tsx';
import { PipelineGraph } from '../parts/pipeline-graph.tsx';

export function Pipeline(): ReactNode {
  return (
    <>
      <Heading
        title="Pipeline"
        about="Sources feed rules, and rules give tasks to workers. A dashed line is a chain: one worker's end starts the next."
      />
      <Loaded query={usePipeline()}>
        {(pipeline) => (
          <div className="card">
            {pipeline.nodes.length > 0 ? (
              <PipelineGraph pipeline={pipeline} />
            ) : (
              <Empty title="Nothing is configured">
                <code>rouse init</code> writes a first worker and rule.
              </Empty>
            )}
          </div>
        )}
      </Loaded>
    </>
  );
}
