// The explorer's verdict, and the story and the timeline of a run. Each leads back to the run's steps.

import type { Progress } from '../../messages';
import type { Services } from '../../worker/calls';
import { complain, set, state } from '../state';
import { type Connection, connect, type Remote } from '../workers';
import { machine, redirect, request } from './machine';

type Job = 'report' | 'timeline';

/** So many rows fit under the CPUs' whole cards. */
const SHORT_STORY = 10;

const workers = new Map<Job, Connection<'analyst'>>();

/** Does the job in a worker of its own, in place of an earlier job of the same kind. */
async function analyse<T>(
  job: Job,
  work: (analyst: Remote<Services['analyst']>) => Promise<T>,
): Promise<T | undefined> {
  const onProgress = (progress: Progress): void =>
    void (progress.kind === 'search' && set({ search: progress }));
  const worker = connect('analyst', onProgress);
  workers.get(job)?.end();
  workers.set(job, worker);
  try {
    return await work(worker.call);
  } catch (error) {
    complain(error);
    return undefined;
  } finally {
    worker.end();
  }
}

export function forgetReports(): void {
  for (const worker of workers.values()) worker.end();
  set({ search: undefined, report: undefined, timeline: undefined });
}

/** Takes the machine to a step of the run that the story or the timeline is of; by default to its end. */
export function visit(job: Job, step?: number): Promise<void> {
  return redirect(async () => {
    const source = state[job];
    if (!source?.recording) return;
    const run = await machine.visit(source.recording, source.run, step);
    if (state[job] === source) set({ [job]: { ...source, run } });
  }, 'goto');
}

export async function explore(): Promise<void> {
  set({ search: { states: 0, schedules: 0 }, report: undefined, panel: 'Story', notice: undefined });
  const report = await analyse('report', (analyst) => analyst.explore(state.project));
  set({
    search: undefined,
    report,
    enlarged: state.enlarged || (report?.story?.rows.length ?? 0) > SHORT_STORY,
  });
  await visit('report');
}

export function cancelSearch(): void {
  void workers.get('report')?.call.interrupt();
}

/** The present run, to the furthest step known. */
export async function presentRun(): Promise<Uint8Array | undefined> {
  let recording: Uint8Array | undefined;
  await request(async () => {
    recording = await machine.recording();
  });
  return recording;
}

/** Tells the story of the present run, if it has ended. */
export async function tellStory(): Promise<void> {
  const run = state.view?.run;
  const recording = await presentRun();
  if (!recording || state.search) return;
  const report = await analyse('report', (analyst) => analyst.report(recording));
  if (report) set({ report: { ...report, run } });
}

export async function drawTimeline(): Promise<void> {
  const { run, end = 0 } = state.view ?? {};
  const timeline = { run, end };
  set({ timeline });
  const recording = await presentRun();
  const data = recording && (await analyse('timeline', (analyst) => analyst.timeline(recording)));
  if (state.timeline === timeline) set({ timeline: { ...timeline, recording, data } });
}
