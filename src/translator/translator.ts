// The engine that compiles hot bytecode to WebAssembly. It runs compiled regions where there are any, and has the
// interpreter do the rest a block at a time: cold code, and the pieces of blocks at the ends of a slice.

import { CODE_START } from '../isa/image';
import type { Engine, EngineFactory } from '../machine/interpreter/engine';
import { Cpu, Page } from '../machine/layout';
import type { Ledger } from '../machine/ledger/ledger';
import { setEsp } from '../machine/memory/bus';
import { ringFor } from '../machine/memory/journal';
import type { Swift } from '../machine/observer';
import type { Program } from '../machine/program';
import type { State } from '../machine/state';
import { EntryTable, Exit, Mode, type Target } from './locals';
import { type Plan, type Policy, Profile } from './plan';
import type { Region } from './region';

const POLICY: Policy = {
  warmUp: 100_000,
  shortestRun: 8,
  hot: 8,
  regionCost: 100_000,
  stepCost: 500,
  regionSize: 1500,
};

/** The host swaps in optimized code only between calls, so none may be long. */
const LONGEST_CALL = 1 << 17;

/** See `Local`. */
type Compiled = (record: number, budget: number, entry: number, mode: number) => number;

export class Translator implements Engine {
  /** How many steps compiled code has taken. */
  compiledSteps = 0;
  /** The steps interpreted, up to the end of the warm-up. */
  private warmth = 0;
  private breakpoints: ReadonlySet<number> = new Set();
  private plan: Plan | undefined;
  /** The observer for which `plan` was made. */
  private swift: Swift | undefined;
  private installed: readonly Region[] = [];
  /** By a region's id. */
  private functions: Compiled[] = [];
  private readonly instances = new WeakMap<Region, Compiled>();

  constructor(
    private readonly state: State,
    private readonly interpreter: Engine,
    private readonly ledger: Ledger,
    private readonly policy: Policy,
    private readonly profile: (swift: boolean) => Profile,
  ) {}

  setBreakpoints(addresses: ReadonlySet<number>): void {
    this.interpreter.setBreakpoints(addresses);
    this.breakpoints = addresses;
    this.plan = undefined;
  }

  run(cpu: number, limit: number, directly: boolean): number {
    const { policy, interpreter } = this;
    const swift = directly || this.state.tso ? undefined : this.state.observers.swift;
    if (!(directly || swift) || limit < policy.shortestRun) return interpreter.run(cpu, limit, directly);
    if (swift !== this.swift) this.plan = undefined;
    this.swift = swift;
    if (this.plan) return this.runWarm(this.plan, cpu, limit);

    let taken = 0;
    if (this.warmth < policy.warmUp) {
      taken = interpreter.run(cpu, Math.min(limit, policy.warmUp), directly);
      // The caller goes on with one step of its own.
      this.warmth += taken + 1;
      if (this.warmth < policy.warmUp) return taken;
    }
    this.plan = this.profile(swift !== undefined).planFor(this.breakpoints);
    return taken + this.runWarm(this.plan, cpu, limit - taken);
  }

  private runWarm(plan: Plan, cpu: number, limit: number): number {
    const { state } = this;
    const { words, program } = state;
    const entries = state.memory.spare;
    const { starting, rest } = plan.profile.blocks;
    const record = state.record(cpu);
    const mode = (state.observers.probe ? Mode.ProbesObserved : 0) | (state.timeless ? Mode.Timeless : 0);
    let left = limit;
    while (left > 0) {
      const pc = words[record + Cpu.Pc];
      const ordinal = program.ordinalAt(pc);
      if (ordinal < 0 || rest[ordinal] === 0) break;
      if (plan.regions !== this.installed) this.install(plan.regions);

      const entry = entries[(pc - CODE_START) >> 2];
      if (entry === 0) {
        if (starting[ordinal] >= 0) plan.count(starting[ordinal]);
      } else if (left >= rest[ordinal]) {
        const budget = Math.min(left, LONGEST_CALL);
        const compiled = this.functions[entry >> EntryTable.Shift];
        const taken = budget - compiled(record * 4, budget, entry & EntryTable.Mask, mode);
        this.compiledSteps += taken;
        left -= taken;
        if (taken > 0) continue;
      }

      const taken = this.interpreter.run(cpu, Math.min(left, rest[ordinal]), !this.swift);
      left -= taken;
      if (taken < rest[ordinal]) break;
    }
    return limit - left;
  }

  private install(regions: readonly Region[]): void {
    const entries = this.state.memory.spare;
    for (const region of this.installed)
      for (const address of region.entries) entries[(address - CODE_START) >> 2] = 0;
    this.installed = regions;
    this.functions = [];
    for (const region of regions) {
      const compiled = this.instances.get(region) ?? this.instantiate(region);
      if (!compiled) continue;
      this.functions[region.id] = compiled;
      region.entries.forEach((address, entry) => {
        entries[(address - CODE_START) >> 2] = (region.id << EntryTable.Shift) | entry;
      });
    }
  }

  /** Undefined if a browser finds the module too large for its main thread. */
  private instantiate(region: Region): Compiled | undefined {
    const host = {
      memory: this.state.memory.wasm as WebAssembly.Memory,
      note: this.note,
      access: this.access,
      probe: this.probe,
      stack: this.stack,
    };
    try {
      const compiled = new WebAssembly.Instance(region.module, { host }).exports.run as Compiled;
      this.instances.set(region, compiled);
      return compiled;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      return undefined;
    }
  }

  private cpuAt(record: number): number {
    return (record >> Page.ByteShift) - (this.state.layout.cpus >> Page.WordShift);
  }

  private readonly access = (record: number, kind: number, address: number, size: number): number =>
    this.swift?.access(this.cpuAt(record), kind, address, size) ? 0 : 1;

  private readonly probe = (record: number, kind: number, x: number, y: number): number =>
    this.swift?.probe(this.cpuAt(record), kind, x, y) ? 0 : 1;

  private readonly stack = (record: number, esp: number): number => {
    setEsp(this.state, this.cpuAt(record), esp);
    return 0;
  };

  private readonly note = (record: number, kind: number, x: number, y: number, hasY: number): number =>
    this.ledger.noteUnlessFinal(this.cpuAt(record), kind, x, hasY ? y : undefined) ? 0 : 1;
}

function targetOf({ config, layout, memory, heap, tso }: State, swift: boolean): Target {
  return {
    ram: config.ram,
    layout,
    swift,
    sharedMemory: !(memory.words.buffer instanceof ArrayBuffer),
    direct: memory.direct.byteOffset,
    entries: memory.spare.byteOffset,
    granules: heap.end > heap.start ? memory.granules.byteOffset : undefined,
    journal: tso
      ? { start: memory.journal.byteOffset, ring: ringFor(config.bufferDepth), depth: config.bufferDepth }
      : undefined,
  };
}

/** An engine with a policy of its own. */
export function translatorWith(changes: Partial<Policy>): EngineFactory {
  const policy = { ...POLICY, ...changes };
  const profiles = new WeakMap<Program, Map<string, Profile>>();
  const profileOf = (program: Program, target: Target): Profile => {
    const key = JSON.stringify(target);
    const ofProgram = profiles.get(program) ?? new Map<string, Profile>();
    const profile = ofProgram.get(key) ?? new Profile(program, target, policy);
    profiles.set(program, ofProgram.set(key, profile));
    return profile;
  };
  return (state, interpreter, ledger) => {
    const { program, memory } = state;
    if (!memory.wasm || CODE_START + program.ordinals.length * 4 > Exit.AddressMask) return interpreter;
    return new Translator(state, interpreter, ledger, policy, (swift) =>
      profileOf(program, targetOf(state, swift)),
    );
  };
}

export const translator: EngineFactory = translatorWith({});

export const ENGINES = ['translator', 'interpreter'] as const;
export type EngineName = (typeof ENGINES)[number];

/** A machine that is given no engine interprets. */
export function engineNamed(name: EngineName = 'translator'): EngineFactory | undefined {
  return name === 'interpreter' ? undefined : translator;
}
