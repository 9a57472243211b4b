import { Fragment, type ReactNode } from 'react';
import type { FieldView, HeldActionView, HoldView, TaskView } from '../../../src/api/schemas.ts';
import { type Diff, useDiff } from '../api.ts';
import { inWords } from '../format.ts';
import { State } from './basics.tsx';
import { Change } from './change.tsx';
import { MarkedText } from './marked-text.tsx';
import { DecisionButtons } from './operations.tsx';

/** All that a task waits with for approval: its prompt, or its held actions. */
export function Held({ task }: { task: TaskView }): ReactNode {
  if (!task.hold) return null;
  if (task.hold.prompt === undefined) return <HeldActions task={task} hold={task.hold} />;
  return (
    <div className="padded">
      <pre>
        <MarkedText>{task.hold.prompt}</MarkedText>
      </pre>
    </div>
  );
}

/** The buttons come after what they approve, and send its digest. */
function HeldActions({ task, hold }: { task: TaskView; hold: HoldView }): ReactNode {
  const pushesChange = hold.actions.some((action) => action.pushes_change);
  const diff = useDiff(task, pushesChange);
  return (
    <ul className="rows held">
      {hold.actions.map((action) => (
        <HeldAction key={action.id} task={task} action={action} diff={diff} />
      ))}
      {hold.actions.length > 1 && (
        <li>
          <DecisionButtons
            path={`task/${task.id}`}
            digest={hold.digest}
            isShown={!pushesChange || isWhole(diff)}
            suffix=" all"
          />
        </li>
      )}
    </ul>
  );
}

function isWhole({ query, cutFiles }: Diff): boolean {
  return query.data !== undefined && cutFiles === 0;
}

function HeldAction({
  task,
  action,
  diff,
}: {
  task: TaskView;
  action: HeldActionView;
  diff: Diff;
}): ReactNode {
  const { id, kind, reason, digest, destination, fields, pushes_change } = action;
  return (
    <li>
      <div className="line">
        <State state="held" />
        <strong>{inWords(kind)}</strong>
      </div>
      <p className="because wait">{reason}</p>
      <Fields title="Goes to" fields={destination} />
      <Fields title="Sends" fields={fields} />
      {pushes_change && <Change task={task} diff={diff} />}
      <DecisionButtons path={`action/${id}`} digest={digest} isShown={!pushes_change || isWhole(diff)} />
    </li>
  );
}

function Fields({ title, fields }: { title: string; fields: FieldView[] }): ReactNode {
  return (
    <>
      <h3>{title}</h3>
      <dl className="comparison">
        {fields.map(({ name, text }) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>
              <MarkedText>{text}</MarkedText>
            </dd>
          </Fragment>
        ))}
      </dl>
    </>
  );
}
