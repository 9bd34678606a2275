// How a worker rests between the slices of long work.

const PROGRESS_MS = 80;

/** Unlike a timer, it is not delayed, even in a tab that is hidden. */
export function rest(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Rests that now and then tell the page how far the work has got. */
export function restsThat(tell: () => void): () => Promise<void> {
  let told = performance.now();
  return async () => {
    await rest();
    if (performance.now() - told < PROGRESS_MS) return;
    told = performance.now();
    tell();
  };
}
