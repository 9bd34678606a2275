// Everything that a run leaves open. A run is a function of its choices.

/** What devices do by themselves, by kind. Each device's file adds its own. */
// biome-ignore lint/suspicious/noEmptyInterface: it is filled in by declaration merging
export interface DeviceEvents {}

export type DeviceEvent<Kind extends keyof DeviceEvents = keyof DeviceEvents> = DeviceEvents[Kind];

export type Choice =
  /** Up to `steps` steps of one CPU. It stops early before a `choose`, after a `pause`, and when it waits. */
  | { readonly kind: 'run'; readonly cpu: number; readonly steps: number }
  /** The CPU's next instruction is `choose`; it gives this value. */
  | { readonly kind: 'choose'; readonly cpu: number; readonly value: number }
  /** The oldest store in the CPU's buffer reaches memory. */
  | { readonly kind: 'drain'; readonly cpu: number }
  | DeviceEvent
  // The rest are made only by hand, in the debugger.
  /** Makes a vector from 16 to 31 pending on a CPU. */
  | { readonly kind: 'interrupt'; readonly cpu: number; readonly vector: number }
  /** `register` is a general register's number, or `Cpu.Pc` or `Cpu.Flags`. */
  | { readonly kind: 'set-register'; readonly cpu: number; readonly register: number; readonly value: number }
  | { readonly kind: 'set-memory'; readonly address: number; readonly size: 1 | 4; readonly value: number };

export const END_OF_INPUT = -1;

/** The CPU whose own steps these are. Its timer and its store buffer do not count. */
export function cpuOf(choice: Choice): number | undefined {
  return choice.kind === 'run' || choice.kind === 'choose' ? choice.cpu : undefined;
}

export function stepsOf(choice: Choice): number {
  return choice.kind === 'run' ? choice.steps : 1;
}
