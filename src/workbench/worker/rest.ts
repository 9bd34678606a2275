// Runs long work in slices, so that the worker hears its messages meanwhile.

const SLICE_MS = 15;
const PROGRESS_MS = 80;

/** Unlike a timer, it is not delayed, even in a tab that is hidden. */
function rest(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

export async function pump<Result>(work: Iterator<unknown, Result>, tell: () => void): Promise<Result> {
  let rested = performance.now();
  let told = rested;
  for (;;) {
    const piece = work.next();
    if (piece.done) return piece.value;
    if (performance.now() - rested < SLICE_MS) continue;
    await rest();
    rested = performance.now();
    if (rested - told < PROGRESS_MS) continue;
    told = rested;
    tell();
  }
}
