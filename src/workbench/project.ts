// What the workbench works on, and the one format in which a page, a link and the browser's storage all keep it.

import * as v from 'valibot';
import { byteArray, type Format, natural, pack, unpack } from '../isa/container';
import { MODELS } from '../machine/config';
import { findingSchema } from '../schedule/recording';
import { CHECK_NAMES } from '../schedule/setup';
import { fromBase64, toBase64 } from './base64';

const strings = v.optional(v.array(v.string()));

/** Each is the command line's option of the same name. */
const settingsSchema = v.object({
  define: v.optional(v.record(v.string(), v.union([v.string(), v.number()]))),
  cpus: v.optional(natural),
  entry: strings,
  model: v.optional(v.picklist(MODELS)),
  bufferDepth: v.optional(natural),
  ram: v.optional(natural),
  seed: v.optional(natural),
  quantum: v.optional(natural),
  expect: strings,
  invariant: strings,
  show: strings,
  check: v.optional(v.array(v.picklist(CHECK_NAMES))),
});

/** A run without its program. `digest` is of the machine at reset, and shows whether the program is the same. */
const scheduleSchema = v.object({
  digest: v.string(),
  timeless: v.boolean(),
  choices: byteArray,
  finding: v.optional(findingSchema),
});

/** Lists of pairs, because a file may have any name, even `__proto__`. */
const byName = <T>(value: v.GenericSchema<unknown, T>) => v.array(v.tuple([v.string(), value]));

const schema = v.object({
  main: v.string(),
  files: byName(v.union([v.string(), byteArray])),
  settings: byName(settingsSchema),
  schedule: v.optional(scheduleSchema),
});

export type Settings = v.InferOutput<typeof settingsSchema>;
export type Schedule = v.InferOutput<typeof scheduleSchema>;
/** Source as text; an image or a recording as bytes. */
export type Content = string | Uint8Array;

export interface Project {
  /** The file that runs. */
  readonly main: string;
  readonly files: ReadonlyMap<string, Content>;
  /** By the name of the main file that they are for. */
  readonly settings: ReadonlyMap<string, Settings>;
  readonly schedule?: Schedule;
}

const formatOf = (noun: string): Format<v.InferOutput<typeof schema>> => ({
  magic: 'SMP\0WRK\n',
  noun,
  version: 1,
  schema,
});

export function saveProject({ main, files, settings, schedule }: Project): string {
  return toBase64(pack(formatOf('project'), { main, files: [...files], settings: [...settings], schedule }));
}

/** `name` is what an error calls the text. */
export function openProject(text: string, name: string): Project {
  const { files, settings, ...rest } = unpack(formatOf('project'), fromBase64(text), name);
  return { ...rest, files: new Map(files), settings: new Map(settings) };
}

/** Those of the options that a project keeps. */
export function settingsFrom(options: object): Settings {
  return v.parse(settingsSchema, options);
}

/** Whether the file came with the package as part of the kernel or a library. */
export function isLibrary(path: string): boolean {
  return /^(asm|kernel)\//.test(path);
}
