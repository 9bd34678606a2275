// The only script that stands in the page unpacked. It starts the first worker and then the page's own script, so
// that the two are compiled at the same time.

import { carried, runScript } from './carried';

export interface Started {
  readonly worker: Worker;
  /** Why it failed, if it ever does. */
  readonly failure: Promise<string>;
}

declare global {
  var prelude: {
    /** Hands out the worker that has been started already, and after that new ones. */
    takeWorker(): Started;
    /** The image of what the page opens on. Empty if it has none. */
    readonly assembled: string;
    readonly packaged: ReadonlyMap<string, string>;
  };
}

function start(script: string): Started {
  const worker = new Worker(script);
  const failure = new Promise<string>((resolve) => {
    worker.onerror = ({ message = 'the browser would not start it' }) => resolve(message);
  });
  return { worker, failure };
}

/** A worker starts only while the page's thread is free, so the rest is done piece by piece. */
const pause = (): Promise<void> => new Promise((resume) => setTimeout(resume));

async function open(): Promise<void> {
  const script = URL.createObjectURL(new Blob([await carried('worker')], { type: 'text/javascript' }));
  const unused = [start(script)];
  const packaged = new Map<string, string>(JSON.parse(await carried('packaged')));
  await pause();
  const assembled = await carried('assembled');
  await pause();
  const page = await carried('page');
  await pause();
  globalThis.prelude = { takeWorker: () => unused.pop() ?? start(script), assembled, packaged };
  runScript(page);
}

void open();
