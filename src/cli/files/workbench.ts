// The workbench's page, with the user's program in it.

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename, dirname, join, parse, relative, sep } from 'node:path';
import { deflateSync } from 'node:zlib';
import { type Image, SEGMENT_NAMES } from '../../isa/image';
import { saveImage } from '../../isa/image-file';
import { tried, UserError } from '../../isa/user-error';
import { saveRecording } from '../../schedule/recording';
import { printable } from '../../text/printable';
import { type Coders, type Parts, workbenchPage } from '../../workbench/document';
import { type Content, type Project, settingsFrom } from '../../workbench/project';
import { contentsOf, type Made, setupToDebug } from '../../workbench/worker/program';
import type { MachineFlags } from '../options/options';
import { report, writeJson } from '../terminal/terminal';
import { checkOutput, PACKAGE_ROOT, writeWhole } from './files';
import { readPackage } from './includes';
import { type Loaded, load } from './load';

const FIRST_EXAMPLE = 'examples/tutorial/lost-update.asm';

interface WebFlags extends MachineFlags {
  readonly output?: string;
  readonly json?: boolean;
}

const built = (name: string): string => readFileSync(join(PACKAGE_ROOT, 'dist/workbench', name), 'utf8');

const CODERS: Coders = {
  sha256: (text) => createHash('sha256').update(text).digest('base64'),
  deflate: (text) => deflateSync(text).toString('base64url'),
};

function projectOf(main: string, files: Iterable<[string, Content]>, flags: WebFlags): Project {
  return { main, files: new Map(files), settings: new Map([[main, settingsFrom(flags)]]) };
}

/** The user's sources, named as the page's `.include` will look for them, and so without the user's folders. */
function asSource({ sources }: Image, flags: WebFlags): Project {
  const folders = [dirname(sources[0].name), ...(flags.include ?? [])];
  const nameOf = (path: string): string => {
    const names = folders.map((folder) => relative(folder, path).replaceAll(sep, '/'));
    return names.find((name) => !name.startsWith('../')) ?? names[0];
  };
  const own = sources.filter(({ library }, i) => i === 0 || !library);
  return projectOf(
    basename(sources[0].name),
    own.map(({ name, text }) => [nameOf(name), text]),
    flags,
  );
}

function isSameProgram(a: Image, b: Image): boolean {
  return SEGMENT_NAMES.every((name) => Buffer.compare(a[name].bytes, b[name].bytes) === 0);
}

/** What the page will make of a project of source. Undefined if it has an error. */
function assembledInPage(project: Project, packaged: Parts['packaged']): Made | undefined {
  const made = tried(() => contentsOf({ ...project, files: new Map([...packaged, ...project.files]) }));
  return made instanceof UserError ? undefined : made;
}

/** As source if the page can assemble it to the same program, and otherwise as it is, to be read but not edited. */
function startFor(
  path: string,
  loaded: Loaded | undefined,
  flags: WebFlags,
  packaged: Parts['packaged'],
): { start: Project; made?: Made } {
  if (!loaded) {
    const start = projectOf(FIRST_EXAMPLE, [], flags);
    return { start, made: assembledInPage(start, packaged) };
  }
  const { image, recording } = loaded;
  const stored = (ending: string, bytes: Uint8Array): Project => {
    const main = parse(path).name + ending;
    return projectOf(main, [[main, bytes]], { ...flags, define: undefined });
  };
  if (recording) return { start: stored('.smr', saveRecording(recording)) };
  if (!image.debug && image.sources.length > 0) {
    const start = asSource(image, flags);
    const made = assembledInPage(start, packaged);
    if (made && isSameProgram(made.image, image)) return { start, made };
  }
  return { start: stored('.smx', saveImage(image)) };
}

export function writeWorkbench(paths: readonly string[], flags: WebFlags): void {
  const [idle] =
    Object.entries({ '--disk': flags.disk, '--disk-error': flags.diskError, '--engine': flags.engine }).find(
      ([, given]) => given,
    ) ?? [];
  if (idle)
    throw new UserError(`a page cannot carry ${idle}; record a run with it, and give 'web' the recording`);
  const { output = 'workbench.html' } = flags;
  const packaged = readPackage(['asm', 'kernel', 'examples']);
  const loaded = paths.length > 0 ? load(paths, flags) : undefined;
  checkOutput(output, loaded?.paths ?? []);
  // A mistake in the options is reported here, and not to whoever opens the page.
  if (loaded) setupToDebug(loaded, settingsFrom(flags));
  const { start, made } = startFor(paths[0], loaded, flags, packaged);
  const parts = {
    prelude: built('prelude.js'),
    worker: built('worker.js'),
    page: built('page.js'),
    xterm: built('xterm.js'),
    style: built('style.css'),
    licences: built('licences.txt'),
    packaged,
    start,
    assembled: made?.clean ? made.image : undefined,
  };
  writeWhole(output, workbenchPage(parts, CODERS));
  const message = `wrote ${output}`;
  if (flags.json) writeJson({ verdict: 'ok', message, diagnostics: loaded?.warnings ?? [] });
  else report([printable(`${message}; open it in a browser`)]);
}
