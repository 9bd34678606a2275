// Runs long work in slices, so that a front end hears its user meanwhile.

const SLICE_MS = 15;

/** `rest` is awaited between the slices. It must let the host's events be handled. */
export async function pump<Result>(
  work: Iterator<unknown, Result>,
  rest: () => Promise<void>,
): Promise<Result> {
  for (let rested = performance.now(); ; ) {
    const piece = work.next();
    if (piece.done) return piece.value;
    if (performance.now() - rested < SLICE_MS) continue;
    await rest();
    rested = performance.now();
  }
}
