// FILE on the command line: source, an image or a recording.

import { assemble } from '../../assembler/assemble';
import { type Diagnostic, formatDiagnostic } from '../../assembler/diagnostics/diagnostics';
import { MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import { isImageFile } from '../../isa/image-file';
import { UserError } from '../../isa/user-error';
import { type Contents, isRecordingFile, openImageOrRecording } from '../../schedule/recording';
import { printable } from '../../text/printable';
import type { ExpressionFlags } from '../options/bare-labels';
import { expressionWarnings } from '../options/bare-labels';
import { report, usesColor } from '../terminal/terminal';
import { asShortWork } from '../work/optimizer';
import { readFile, statOf } from './files';
import { fileOnDiskWith, includeFromDisk, sourceAt } from './includes';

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

export interface Loaded extends Contents {
  readonly warnings: readonly Diagnostic[];
  /** Every file that was read. */
  readonly paths: readonly string[];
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
    return { ...openImageOrRecording(bytes, path), warnings: [], paths };
  }
  if (/\.(smx|smr)$/i.test(path)) {
    throw new UserError(
      `${path}: this ${/x$/i.test(path) ? 'image' : 'recording'} is damaged (it does not start as one)`,
    );
  }
  const include = includeFromDisk(options.include ?? [], paths);
  const work = () =>
    assemble(sourceAt(path, bytes), { defines: options.define, include, fileWith: fileOnDiskWith });
  const { image, diagnostics } = bytes.length < SHORT_SOURCE_BYTES ? asShortWork(work) : work();
  if (!image) throw new AssemblyError(diagnostics);
  return { image, warnings: diagnostics, paths };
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
