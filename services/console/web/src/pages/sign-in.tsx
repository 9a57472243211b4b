import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { request } from '../api.ts';
import { storeKey } from '../api-key.ts';
import logo from '../logo.svg';
import { Failure } from '../parts/notices.tsx';

export function SignIn(): ReactNode {
  const [typed, setTyped] = useState('');
  const { mutate, isPending, error } = useMutation({
    mutationFn: (key: string) => request('workers', 'GET', key),
    onSuccess: (_, key) => storeKey(key),
  });
  return (
    <main className="sign-in">
      <form
        className="card"
        onSubmit={(submission) => {
          submission.preventDefault();
          mutate(typed.trim());
        }}
      >
        <h1 className="brand">
          <img src={logo} alt="" width="32" height="32" />
          Rouse
        </h1>
        <label>
          API key
          <input
            type="password"
            required
            autoComplete="current-password"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        </label>
        <Failure error={error} />
        <button type="submit" className="primary" disabled={isPending}>
          Sign in
        </button>
        <p className="muted">
          On a laptop it is in <code>.rouse/api-key</code>, in the project folder. On a cluster,{' '}
          <code>helm get notes</code> says how to read it.
        </p>
      </form>
    </main>
  );
}
