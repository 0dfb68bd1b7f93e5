export const INTERRUPTED = 'The run was interrupted.';

/** Stops waiting for the work, which itself goes on. */
export function unlessInterrupted<T>(work: Promise<T>, interrupt: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error(INTERRUPTED));
    interrupt.addEventListener('abort', giveUp);
    if (interrupt.aborted) giveUp();
    void work.then(resolve, reject).finally(() => interrupt.removeEventListener('abort', giveUp));
  });
}
