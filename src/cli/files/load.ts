// FILE... on the command line: sources and objects to link, or one image or recording.

import { type Diagnostic, formatDiagnostic } from '../../assembler/diagnostics/diagnostics';
import { MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { isImageFile } from '../../isa/image-file';
import { UserError } from '../../isa/user-error';
import { type Contents, isRecordingFile, openImageOrRecording } from '../../schedule/recording';
import { printable } from '../../text/printable';
import { isObjectFile } from '../../x86/elf';
import { build, type GivenFile, type SourceOptions } from '../foreign/build';
import type { ExpressionFlags } from '../options/bare-labels';
import { expressionWarnings } from '../options/bare-labels';
import { report, usesColor } from '../terminal/terminal';
import { isSameFile, readFile, statOf } from './files';

const MAX_BINARY_BYTES = 1 << 30;
const MAX_OBJECT_BYTES = 1 << 28;

export type { SourceOptions };

export class AssemblyError extends UserError {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join('\n'));
  }
}

export interface Loaded extends Contents {
  readonly warnings: readonly Diagnostic[];
  /** Lines of text: what the host's tools said, and which was chosen. */
  readonly notes: readonly string[];
  /** Every file that was read. */
  readonly paths: readonly string[];
}

const isStored = (bytes: Uint8Array): boolean => isImageFile(bytes) || isRecordingFile(bytes);

function readGiven(path: string): GivenFile {
  const meant = statOf(path) ? undefined : ['.asm', '.c'].find((ending) => statOf(path + ending)?.isFile());
  if (meant) throw new UserError(`there is no file ${path}; did you mean ${path}${meant}?`);
  if (path.endsWith('.litmus')) throw new UserError(`${path} is a litmus test: run it with 'smplab litmus'`);
  const bytes = readFile(path, (start) =>
    isStored(start) ? MAX_BINARY_BYTES : isObjectFile(start) ? MAX_OBJECT_BYTES : MAX_SOURCE_BYTES,
  );
  if (!isStored(bytes) && /\.(smx|smr)$/i.test(path)) {
    throw new UserError(
      `${path}: this ${/x$/i.test(path) ? 'image' : 'recording'} is damaged (it does not start as one)`,
    );
  }
  return { path, bytes };
}

function openStored({ path, bytes }: GivenFile, others: number, options: SourceOptions): Loaded {
  if (others > 0)
    throw new UserError(`${path} is a whole program already, and cannot be linked with other files`);
  const [idle] =
    Object.entries({
      '-D': Object.keys(options.define ?? {}).length > 0,
      '-O': options.O,
      '--cflags': options.cflags,
      'what follows --': options.args?.length,
    }).find(([, given]) => given) ?? [];
  if (idle) throw new UserError(`${idle} needs source, and ${path} is already assembled`);
  return { ...openImageOrRecording(bytes, path), warnings: [], notes: [], paths: [path] };
}

/** Throws an `AssemblyError` if we find errors in the source, and a `UserError` if a compiler does. Prints nothing. */
export function loadFile(given: string | readonly string[], options: SourceOptions): Loaded {
  const files = [given].flat().map(readGiven);
  const twice = files.find(({ path }, i) => files.slice(0, i).some((other) => isSameFile(other.path, path)));
  if (twice) throw new UserError(`${twice.path} is given twice`);
  const stored = files.find(({ bytes }) => isStored(bytes));
  if (stored) return openStored(stored, files.length - 1, options);
  const { image, diagnostics, notes, paths } = build(files, options);
  if (!image) throw new AssemblyError(diagnostics);
  return { image, warnings: diagnostics, notes, paths };
}

export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  report(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, usesColor(2))));
}

/** As `loadFile`, and prints the warnings. */
export function load(given: string | readonly string[], options: SourceOptions & ExpressionFlags): Loaded {
  const loaded = loadFile(given, options);
  report(loaded.notes.map(printable));
  reportDiagnostics(loaded.warnings);
  report(expressionWarnings(loaded.image, options).map(printable));
  return loaded;
}
