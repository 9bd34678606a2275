// Editing, choosing, opening and saving files. A change to the program loads it again.

import { decodeSource } from '../../../assembler/reading/source-text';
import { UserError } from '../../../isa/user-error';
import { type Content, isLibrary, type Project, type Settings } from '../../project';
import { baseName, complain, set, state, textOf } from '../state';
import { saveSoon } from '../storage';
import { download } from './download';
import { machine, pause, refresh, request } from './machine';
import { forgetReports } from './reports';

const LOAD_AFTER_MS = 350;
const LARGEST_SOURCE = 4 << 20;
const LARGEST_BINARY = 256 << 20;
const EMPTY_PROGRAM = '.cpus 2\n\nproc _start\n        halt\nendp\n';

let timer: ReturnType<typeof setTimeout> | undefined;

/** `assembled` is the image of the project as it now stands, if the page came with that. */
export function load(assembled?: string): Promise<void> {
  clearTimeout(timer);
  timer = undefined;
  pause();
  forgetReports();
  return request(async () => {
    const { project } = state;
    try {
      const loaded = await machine.load(project, assembled);
      const shown = state.shown.file === project.main ? { file: loaded.sources[0]?.name ?? '' } : state.shown;
      set({
        loaded,
        broken: undefined,
        stale: project !== state.project,
        view: state.view && { ...state.view, cpus: [] },
      });
      if (shown.file !== state.shown.file) set({ shown });
      // A recording opens at its end, where its verdict and its story are.
      await (loaded.recorded ? machine.toEnd() : machine.restart());
    } catch (error) {
      set({ broken: (error as Error).message });
    }
  }, 'load');
}

function change(project: Partial<Project>): void {
  set({ project: { ...state.project, ...project } });
  saveSoon();
}

/** The file may be one that the program fails for lack of. */
function affects(file: string): boolean {
  return state.broken !== undefined || (state.loaded?.sources.some(({ name }) => name === file) ?? true);
}

export function edit(file: string, text: string): void {
  change({ files: new Map(state.project.files).set(file, text) });
  if (!affects(file) && !state.stale) return;
  set({ stale: true });
  clearTimeout(timer);
  timer = setTimeout(() => load(), LOAD_AFTER_MS);
}

/** Waits until the machine has the source as it now stands. */
export async function settled(): Promise<void> {
  await (timer === undefined ? refresh() : load());
}

export function adopt(project: Project): void {
  const { main } = state.project;
  set({ project: project.files.has(main) ? { ...project, main } : project, stale: true });
  void load();
}

export function configure(settings: Settings): void {
  const { main, settings: all } = state.project;
  change({ settings: new Map(all).set(main, { ...all.get(main), ...settings }) });
  void load();
}

export function makeMain(main: string): void {
  change({ main });
  set({
    shown: { file: main },
    dialog: undefined,
    stale: true,
    watches: [],
    transcript: '',
    notice: undefined,
  });
  set({ loaded: undefined, view: undefined, stop: undefined, enlarged: false, output: '' });
  void load();
}

/** A part of the program, or of the kernel, is only shown. Any other file becomes the program. */
export function choose(file: string): void {
  const part = state.loaded?.sources.some(({ name }) => name === file) || isLibrary(file);
  if (part) set({ shown: { file }, dialog: undefined });
  else makeMain(file);
}

/** `name`, or if a file with other content has it, `name` with a number. */
function freeName(name: string, content: Content): string {
  const { files } = state.project;
  for (let n = 1; ; n++) {
    const candidate = n === 1 ? name : name.replace(/(\.\w+)?$/, `-${n}$1`);
    if ((files.get(candidate) ?? content) === content) return candidate;
  }
}

function add(name: string, content: Content): string {
  const free = freeName(name, content);
  change({ files: new Map(state.project.files).set(free, content) });
  return free;
}

export function create(typed: string): void {
  const name = typed.trim().replace(/(\.asm)?$/, '.asm');
  makeMain(add(name === '.asm' ? 'program.asm' : name, EMPTY_PROGRAM));
}

async function contentOf(file: File): Promise<Content> {
  if (/\.[cho]$/.test(file.name))
    throw new UserError(
      `it needs a compiler. Run 'smplab asm ${file.name}', and open the image that it writes`,
    );
  const stored = (await file.slice(0, 4).text()) === 'SMP\0';
  const limit = stored ? LARGEST_BINARY : LARGEST_SOURCE;
  if (file.size > limit) throw new UserError(`the limit is ${limit >> 20} MiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return stored || /\.sm[xr]$/i.test(file.name) ? bytes : decodeSource(bytes);
}

/** Of several files, the first that no other includes becomes the program. */
export async function open(picked: Iterable<File>): Promise<void> {
  const names: string[] = [];
  const problems: string[] = [];
  for (const file of [...picked]) {
    try {
      names.push(add(file.name, await contentOf(file)));
    } catch (error) {
      problems.push(`cannot open ${file.name}: ${(error as Error).message}`);
    }
  }
  const included = (name: string): boolean =>
    names.some((each) => textOf(state, each).text.includes(`"${name}"`));
  if (names.length > 0) makeMain(names.find((name) => !included(name)) ?? names[0]);
  set({ dialog: undefined });
  if (problems.length > 0) complain(problems.join('; '));
}

export function save(file: string): void {
  const content = state.project.files.get(file);
  download(file, content instanceof Uint8Array ? content : textOf(state, file).text);
}

/** Puts back what the page came with, or removes a file of the user's. */
export function discard(file: string): void {
  const original = state.base.get(file);
  const question =
    original === undefined ? `Delete ${baseName(file)}?` : `Undo all your changes to ${baseName(file)}?`;
  if (!confirm(question)) return;
  const files = new Map(state.project.files);
  if (original === undefined) files.delete(file);
  else files.set(file, original);
  change({ files });
  if (!files.has(state.project.main)) makeMain([...state.base.keys()].at(-1) ?? '');
  else if (!files.has(state.shown.file)) set({ shown: { file: state.project.main } });
  void load();
}
