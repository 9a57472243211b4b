import { Fragment, type ReactNode } from 'react';
import type { FieldView, HeldActionView, HoldView, TaskView } from '../../../src/api/schemas.ts';
import { useDiff } from '../api.ts';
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
  const diff = useDiff(task, { enabled: pushesChange });
  const isDiffMissing = pushesChange && !diff.data;
  return (
    <ul className="rows held">
      {hold.actions.map((action) => (
        <HeldAction
          key={action.id}
          task={task}
          action={action}
          isShown={!(action.pushes_change && isDiffMissing)}
        />
      ))}
      {hold.actions.length > 1 && (
        <li>
          <DecisionButtons
            path={`task/${task.id}`}
            digest={hold.digest}
            isShown={!isDiffMissing}
            suffix=" all"
          />
        </li>
      )}
    </ul>
  );
}

function HeldAction({
  task,
  action,
  isShown,
}: {
  task: TaskView;
  action: HeldActionView;
  isShown: boolean;
}): ReactNode {
  const { id, kind, digest, destination, fields, pushes_change } = action;
  return (
    <li>
      <div className="line">
        <State state="held" />
        <strong>{inWords(kind)}</strong>
      </div>
      <p className="because wait">{task.actions.find((listed) => listed.id === id)?.reason}</p>
      <Fields title="Goes to" fields={destination} />
      <Fields title="Sends" fields={fields} />
      {pushes_change && task.change && <Change task={task} change={task.change} />}
      <DecisionButtons path={`action/${id}`} digest={digest} isShown={isShown} />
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
