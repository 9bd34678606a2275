// From a command's flags to what it runs.

import { UserError } from '../../isa/user-error';
import type { TraceFilter } from '../../report/trace';
import { type Recording, withAddedChecks } from '../../schedule/recording';
import { type MachineOptions, prepare, type Setup } from '../../schedule/setup';
import type { MachineFlags, ResultFlags } from '../options/options';
import { openDisks } from './disks';
import type { Loaded } from './load';

export function machineOptionsOf(flags: MachineFlags, writableDisks: boolean): MachineOptions {
  return { ...flags, disks: openDisks(flags.disk ?? [], writableDisks), diskErrors: flags.diskError };
}

/** For `run` and `debug`. */
export function setupOf(loaded: Loaded, flags: MachineFlags, writableDisks: boolean): Setup | Recording {
  if (loaded.recording)
    return withAddedChecks(loaded.recording, { ...flags, disks: flags.disk, diskErrors: flags.diskError });
  return prepare(loaded.image, machineOptionsOf(flags, writableDisks));
}

/** For a command that makes one run. */
export function refuseStarvation({ check }: MachineFlags): void {
  if (check?.includes('starvation'))
    throw new UserError("--check starvation needs every schedule, not one: use 'smplab explore'");
}

/** Every file that the machine is made from. No output may replace one. */
export function inputsOf({ paths }: Loaded, { disk = [] }: MachineFlags): string[] {
  return [...paths, ...disk];
}

/** Undefined if no trace is wanted. */
export function traceFilterOf({ trace, traceCpu, traceIn }: ResultFlags): TraceFilter | undefined {
  return trace || traceCpu || traceIn ? { cpus: traceCpu ?? [], routines: traceIn ?? [] } : undefined;
}
