// What a worker of the page does. Calls are answered one after another, but `interrupt` goes ahead of the rest.

import { UserError } from '../../isa/user-error';
import type { Answer, Call, Progress } from '../messages';
import { AnalystService } from './analyst';
import { MachineService } from './machine';
import { SourceService } from './source';

const send = (answer: Answer): void => postMessage(answer);
const tell = (progress: Progress): void => send({ progress });

const services = {
  machine: new MachineService(tell),
  analyst: new AnalystService(tell),
  source: new SourceService(),
};
export type Services = typeof services;

async function answer({ id, service, method, args }: Call): Promise<void> {
  try {
    const target = services[service as keyof Services];
    send({ id, result: await Reflect.apply(Reflect.get(target, method), target, args) });
  } catch (error) {
    const bug = `smplab itself failed, which is a bug in it: ${String(error)}`;
    send({ id, error: error instanceof UserError ? error.message : bug });
  }
}

let queue = Promise.resolve();
addEventListener('message', ({ data }: MessageEvent<Call>) => {
  if (data.method === 'interrupt') void answer(data);
  else queue = queue.then(() => answer(data));
});
