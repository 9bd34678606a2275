// FILE on the command line: source, an image or a recording.

import { realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { assemble, type SourceInput } from '../assembler/assemble';
import { type Diagnostic, formatDiagnostic } from '../assembler/diagnostics';
import { MAX_SOURCE_BYTES } from '../assembler/source-text';
import type { Image } from '../isa/image';
import { isImageFile, openImage } from '../isa/image-file';
import { UserError } from '../isa/user-error';
import { isRecordingFile, openRecording, type Recording } from '../schedule/recording';
import { printable } from '../text/printable';
import { PACKAGE_ROOT, readFile, statOf } from './files';
import { withoutOptimizer } from './optimizer';
import { packageFileWith } from './package-names';
import { report, usesColor } from './terminal';
import { type ExpressionFlags, expressionWarnings } from './usage';

const MAX_BINARY_BYTES = 1 << 30;
const SHORT_SOURCE_BYTES = 1 << 19;

export interface SourceOptions {
  /** From `-D`. */
  readonly define?: Readonly<Record<string, string | number>>;
  /** From `-I`. */
  readonly include?: readonly string[];
}

export class AssemblyError extends UserError {
  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic)).join('\n'));
  }
}

export interface Loaded {
  readonly image: Image;
  readonly recording: Recording | undefined;
  readonly warnings: readonly Diagnostic[];
  /** Every file that was read. */
  readonly paths: readonly string[];
}

/** A file of the package's `asm/` or `kernel/` goes by its name there, however it was reached. */
function sourceAt(path: string, content: Uint8Array): SourceInput {
  const id = statOf(path)?.isFile() ? realpathSync(path) : path;
  const inPackage = relative(PACKAGE_ROOT, id).split(sep);
  const library = inPackage.length > 1 && ['asm', 'kernel'].includes(inPackage[0]);
  return { name: library ? inPackage.join('/') : path, content, id, library };
}

/** Finds includes beside the including file, then in `folders`, then in the package. Notes each in `paths`. */
export function includeFromDisk(
  folders: readonly string[],
  paths: string[] = [],
): (path: string, from: SourceInput) => SourceInput | undefined {
  const missing = folders.find((folder) => !statOf(folder)?.isDirectory());
  if (missing !== undefined) throw new UserError(`-I ${missing}: no such folder`);
  const read = new Map<string, SourceInput>();
  return (written, from) => {
    const path = written.replaceAll('\\', '/');
    const beside = dirname(from.library && from.id ? from.id : from.name);
    const candidates = isAbsolute(path)
      ? [path]
      : [beside, ...folders, PACKAGE_ROOT].map((folder) => join(folder, path));
    const found = candidates.find((candidate) => statOf(candidate)?.isFile());
    if (found === undefined) return undefined;
    const source =
      read.get(found) ??
      sourceAt(
        found,
        readFile(found, () => MAX_SOURCE_BYTES),
      );
    read.set(found, source);
    paths.push(found);
    return source;
  };
}

/** Throws an `AssemblyError` if it is source with errors. Prints nothing. */
export function loadFile(path: string, options: SourceOptions): Loaded {
  const isBinary = (bytes: Uint8Array): boolean => isImageFile(bytes) || isRecordingFile(bytes);
  if (!statOf(path) && statOf(`${path}.asm`)?.isFile())
    throw new UserError(`there is no file ${path}; did you mean ${path}.asm?`);
  const bytes = readFile(path, (start) => (isBinary(start) ? MAX_BINARY_BYTES : MAX_SOURCE_BYTES));
  const paths = [path];
  if (isBinary(bytes)) {
    if (Object.keys(options.define ?? {}).length > 0)
      throw new UserError(`-D needs source, and ${path} is already assembled`);
    const recording = isRecordingFile(bytes) ? openRecording(bytes, path) : undefined;
    return { image: recording?.image ?? openImage(bytes, path), recording, warnings: [], paths };
  }
  if (/\.(smx|smr)$/i.test(path)) {
    throw new UserError(
      `${path}: this ${/x$/i.test(path) ? 'image' : 'recording'} is damaged (it does not start as one)`,
    );
  }
  const include = includeFromDisk(options.include ?? [], paths);
  const work = () =>
    assemble(sourceAt(path, bytes), { defines: options.define, include, fileWith: packageFileWith });
  const { image, diagnostics } = bytes.length < SHORT_SOURCE_BYTES ? withoutOptimizer(work) : work();
  if (!image) throw new AssemblyError(diagnostics);
  return { image, recording: undefined, warnings: diagnostics, paths };
}

export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  report(diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, usesColor(2))));
}

/** As `loadFile`, and prints the warnings. */
export function load(path: string, options: SourceOptions & ExpressionFlags): Loaded {
  const loaded = loadFile(path, options);
  reportDiagnostics(loaded.warnings);
  report(expressionWarnings(loaded.image, options).map(printable));
  return loaded;
}
