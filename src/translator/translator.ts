// The engine that compiles hot bytecode to WebAssembly.

import type { EngineFactory } from '../machine/engine';

export const translator: EngineFactory = (_state, interpreter) => interpreter;
