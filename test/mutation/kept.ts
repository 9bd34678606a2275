// The mutants that no test catches, each with the reason why its code stays in the kernel.

export const KEPT = {};
