// Starts a worker, and calls its methods as if they were the page's own.

import { UserError } from '../../isa/user-error';
import type { Answer, Call, Progress } from '../messages';
import type { Services } from '../worker/calls';

export type Remote<Service> = {
  readonly [Name in keyof Service]: Service[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface Connection<Name extends keyof Services> {
  readonly call: Remote<Services[Name]>;
  /** Calls that are under way are never answered. */
  end(): void;
}

export function connect<Name extends keyof Services>(
  service: Name,
  onProgress: (progress: Progress) => void = () => {},
): Connection<Name> {
  const { worker, failure } = prelude.takeWorker();
  const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  let calls = 0;
  let failed: UserError | undefined;
  worker.onmessage = ({ data }: MessageEvent<Answer>) => {
    if ('progress' in data) return onProgress(data.progress);
    const caller = waiting.get(data.id);
    waiting.delete(data.id);
    if ('error' in data) caller?.reject(new UserError(data.error));
    else caller?.resolve(data.result);
  };
  void failure.then((message) => {
    failed = new UserError(`the page's worker failed: ${message}`);
    for (const { reject } of waiting.values()) reject(failed);
    waiting.clear();
  });
  const method =
    (name: string) =>
    (...args: unknown[]): Promise<unknown> =>
      new Promise((resolve, reject) => {
        waiting.set(++calls, { resolve, reject });
        if (failed) reject(failed);
        worker.postMessage({ id: calls, service, method: name, args } satisfies Call);
      });
  const call = new Proxy({}, { get: (_, name: string) => method(name) }) as Remote<Services[Name]>;
  return { call, end: () => worker.terminate() };
}
