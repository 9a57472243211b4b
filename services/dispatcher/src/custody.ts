import { pause } from '@rouse/runtime';
import { LEASE_MS, type Lease } from '@rouse/store';

/** This process's hold on one task, and the reasons that it may have to stop. */
export interface Custody {
  lease: Lease;
  adopted: boolean;
  /** Whether another dispatcher could go on with the run. Until its runner is known, whether one began it. */
  adoptable: boolean;
  /** Aborts when the program must be stopped. */
  signal: AbortSignal;
  interruption?: 'cancelled' | 'lost' | 'shutdown';
  /** Whether the run goes on under another dispatcher, now that this one has let go. */
  isHandedOn(): boolean;
  renewed(askedAt: number): void;
  /** Whether a program may start. After a freeze or an outage, that waits for word that the lease is still ours. */
  mayStart(): Promise<boolean>;
  /** Ends early at any interruption. */
  pause(ms: number): Promise<void>;
  cancel(): void;
  /** The lease is another's now. */
  lose(): void;
  shutDown(): void;
}

export function createCustody(lease: Lease, adopted: boolean): Custody {
  const stopping = new AbortController();
  const interrupted = new AbortController();
  let confirmedAt = lease.askedAt;

  function interrupt(interruption: Custody['interruption']): void {
    custody.interruption ??= interruption;
    interrupted.abort();
    // Stopping an adoptable run would take it from whoever goes on with it.
    if (interruption === 'cancelled' || !custody.adoptable) stopping.abort();
  }

  const custody: Custody = {
    lease,
    adopted,
    adoptable: adopted,
    signal: stopping.signal,
    isHandedOn: () => custody.adoptable && custody.interruption !== 'cancelled',
    renewed(askedAt) {
      confirmedAt = askedAt;
    },
    async mayStart() {
      while (!custody.interruption && performance.now() - confirmedAt > LEASE_MS / 2)
        await custody.pause(100);
      return !custody.interruption;
    },
    pause: (ms) => pause(ms, interrupted.signal),
    cancel: () => interrupt('cancelled'),
    lose: () => interrupt('lost'),
    shutDown: () => interrupt('shutdown'),
  };
  return custody;
}
