// The files of a debugging session. None that it has read may be written over.

import { formatDiagnostic } from '../../assembler/diagnostics/diagnostics';
import { decodeSource, MAX_SOURCE_BYTES } from '../../assembler/reading/source-text';
import type { ReplHost } from '../../debugger/repl/dialog';
import { naming, UserError } from '../../isa/user-error';
import type { Recording } from '../../schedule/recording';
import type { Setup } from '../../schedule/setup';
import type { MachineFlags } from '../options/options';
import { checkOutput, readFile, writeWhole } from './files';
import { AssemblyError, load, reportDiagnostics } from './load';
import { inputsOf, refuseStarvation, setupOf } from './setup';

export function readText(path: string): string {
  const bytes = readFile(path, () => MAX_SOURCE_BYTES);
  return naming(`cannot read ${path}`, () => decodeSource(bytes));
}

export class SessionFiles implements ReplHost {
  inputs: readonly string[] = [];
  warnings: readonly string[] = [];

  /** `others` are the files that it reads besides the program. */
  constructor(
    private readonly path: string | readonly string[],
    private readonly flags: MachineFlags,
    private readonly others: readonly string[] = [],
  ) {}

  open(): Setup | Recording {
    const { flags } = this;
    const loaded = load(this.path, flags);
    const setup = setupOf(loaded, flags, false);
    if (!loaded.recording) refuseStarvation(flags);
    this.inputs = [...inputsOf(loaded, flags), ...this.others];
    this.warnings = [...loaded.notes, ...loaded.warnings.map((warning) => formatDiagnostic(warning))];
    return setup;
  }

  reload(): Setup | Recording {
    try {
      return this.open();
    } catch (error) {
      if (!(error instanceof AssemblyError)) throw error;
      reportDiagnostics(error.diagnostics);
      throw new UserError(`${[this.path].flat()[0]} has errors, so the session stays as it was`);
    }
  }

  read(file: string): string {
    return readText(file);
  }

  write(file: string, content: Uint8Array | string): void {
    checkOutput(file, this.inputs);
    writeWhole(file, content);
  }
}
