// What the user can ask of the machine. Each request ends with a new view of it.

import type { CodePlace, Move, Stop } from '../../../debugger/types';
import { END_OF_INPUT } from '../../../machine/choice';
import type { View } from '../../messages';
import { complain, set, state } from '../state';
import { connect } from '../workers';
import { download } from './download';

const OUTPUT_KEPT = 1 << 17;
const TRANSCRIPT_KEPT = 1 << 17;
const CTRL_D = '\x04';

export const { call: machine } = connect('machine', (progress) => {
  if (progress.kind === 'run')
    set({ running: progress.step, output: (state.output + progress.output).slice(-OUTPUT_KEPT) });
});

interface Request {
  /** One that is still waiting gives way to a later one with the same key. */
  readonly key?: string;
  work(): Promise<unknown>;
  done(): void;
}

const requests: Request[] = [];
let working = false;
/** Whether the user has pressed Run, and nothing but a request that stood in its way has stopped it since. */
let continuing = false;

/** Where the editor should turn after a move: to the very line for a step, else to the user's own. */
function placeToShow({ cpus, focus, sleepers }: View, { reason, finding }: Stop): CodePlace | undefined {
  const card = cpus.find(({ cpu }) => cpu === focus.cpu);
  if (continuing || reason === 'input' || finding?.verdict === 'ok') return undefined;
  if (reason !== 'verdict' && reason !== 'interrupted') return card?.place;
  return card?.own ?? sleepers.at(-1)?.place;
}

async function look(): Promise<void> {
  const view = await machine.view({ watches: state.watches, kernel: state.panel === 'Kernel' });
  const moved = view.step !== state.view?.step || view.run !== state.view.run;
  if (view.stop && view.stop.reason !== 'interrupted') continuing = false;
  set({
    view,
    output: view.output,
    running: continuing ? view.step : undefined,
    earlier: moved ? state.view : state.earlier,
    stop: view.stop ?? (moved ? undefined : state.stop),
  });
  if (view.stop) showLine(placeToShow(view, view.stop));
  // What a run asks for is the thing to see, and so is what it has printed if there is no story.
  const asks = view.stop?.reason === 'input' && state.panel !== 'Console';
  const printed = view.stop?.finding?.verdict === 'ok' && view.output !== '' && state.panel === 'Story';
  if (asks && state.panel !== 'Terminal') set({ panel: 'Terminal', enlarged: true });
  if (printed && !state.report && !state.search) set({ panel: 'Terminal' });
}

async function work(): Promise<void> {
  working = true;
  while (requests.length > 0 || continuing) {
    const next = requests.shift() ?? { work: () => machine.move({ kind: 'continue' }), done: () => {} };
    try {
      await next.work().finally(() => state.loaded && look());
    } catch (error) {
      continuing = false;
      set({ running: undefined });
      complain(error);
    }
    next.done();
  }
  working = false;
}

/** A run in progress stands aside for the request, and goes on afterwards. */
export function request(job: () => Promise<unknown>, key?: string): Promise<void> {
  return new Promise((done) => {
    const outdated = requests.findIndex((each) => key !== undefined && each.key === key);
    if (outdated >= 0) requests.splice(outdated, 1)[0].done();
    requests.push({ key, work: job, done });
    if (continuing) void machine.interrupt();
    if (!working) void work();
  });
}

export function pause(): void {
  continuing = false;
  if (state.running !== undefined) void machine.interrupt();
}

/** A request that takes the machine elsewhere, and so ends whatever it is doing. */
export function redirect(job: () => Promise<unknown>, key?: string): Promise<void> {
  pause();
  set({ notice: undefined });
  return request(job, key);
}

export function run(): void {
  continuing = true;
  set({ running: state.view?.step ?? 0, notice: undefined });
  if (!working) void work();
}

export const refresh = (): Promise<void> => request(async () => {});
export const move = (wanted: Move): Promise<void> => redirect(() => machine.move(wanted));
export const goTo = (step: number): Promise<void> =>
  redirect(() => machine.move({ kind: 'goto', count: step }), 'goto');
export const restart = (): Promise<void> => redirect(() => machine.restart(), 'restart');
export const drain = (cpu: number): Promise<void> => redirect(() => machine.drain(cpu));

export function showLine(place: { readonly file?: number; readonly line?: number } | undefined): void {
  const file = state.loaded?.sources[place?.file ?? -1]?.name;
  if (file !== undefined) set({ shown: { file, line: place?.line } });
}

export async function select(cpu: number): Promise<void> {
  await request(() => machine.select(cpu));
  showLine(state.view?.cpus.find((card) => card.cpu === cpu)?.place);
}

export function toggleBreakpoint(name: string, line: number): void {
  const file = state.loaded?.sources.findIndex((source) => source.name === name) ?? -1;
  if (file < 0) complain(`${name} is not part of the program that is running`);
  else void request(() => machine.toggleBreakpoint(file, line));
}

export function watch(watches: readonly string[]): void {
  set({ watches: [...new Set(watches)] });
  void refresh();
}

/** Keys for a program that waits for them let it go on. */
export function type(text: string): void {
  const keys = text === CTRL_D ? [END_OF_INPUT] : [...new TextEncoder().encode(text.replace(/\r\n?/g, '\n'))];
  void request(async () => {
    await machine.type(keys);
    continuing ||= state.stop?.reason === 'input';
  });
}

export function say(text: string): void {
  set({ transcript: (state.transcript + text).slice(-TRANSCRIPT_KEPT) });
}

export function command(line: string): Promise<void> {
  return redirect(async () => {
    say(`(smplab) ${line}\n`);
    const { text, files } = await machine.command(line);
    say(text);
    for (const [name, content] of files) download(name, content);
  });
}
