// Which file of the package offers a name, for the program that has forgotten to include it.

/** The text of each file under asm/ and then kernel/, by its path in the package. */
export type PackageFiles = Iterable<readonly [path: string, text: string]>;

/** `constant` is the macro by which asm/machine.asm defines and exports a name. */
function namesIn(text: string): string[] {
  const lines = text.matchAll(/^(?:\.export +([^;\n]+)|(?:\.default|constant) +(\w+))/gm);
  return [...lines].flatMap(([, list, name]) => (list ?? name).trim().split(/\s*,\s*/));
}

function offersIn(files: PackageFiles): Map<string, string> {
  const offers = new Map<string, string>();
  // Where a model has a name of the kernel's, the kernel's comes later and wins.
  for (const [path, text] of files) {
    const whole = path.startsWith('kernel/') && !path.startsWith('kernel/sync/') ? 'kernel/kernel.asm' : path;
    for (const name of namesIn(text)) offers.set(name, whole);
  }
  return offers;
}

/** Makes the assembler's `fileWith`. The files are read at its first question, which only an error asks. */
export function fileFinder(read: () => PackageFiles): (name: string) => string | undefined {
  let offers: Map<string, string> | undefined;
  return (name) => {
    offers ??= offersIn(read());
    return offers.get(name);
  };
}
