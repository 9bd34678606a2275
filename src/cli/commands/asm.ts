// smplab asm and smplab disasm

import { parse } from 'node:path';
import type { Command } from 'commander';
import { disassemble } from '../../assembler/disassembly/disassemble';
import { listing } from '../../assembler/disassembly/listing';
import { saveImage } from '../../isa/image-file';
import { checkOutput, writeWhole } from '../files/files';
import { load, type SourceOptions } from '../files/load';
import { actOnFiles, addSourceOptions, JSON_OPTION } from '../options/options';
import { write, writeJson } from '../terminal/terminal';

interface AsmFlags extends SourceOptions {
  readonly output?: string;
  readonly listing?: boolean;
  readonly json?: boolean;
}

function assembleFile(given: string[], flags: AsmFlags): void {
  const [path] = given;
  const { image, paths, warnings } = load(given, flags);
  const output = flags.output ?? `${path.slice(0, path.length - parse(path).ext.length)}.smx`;
  checkOutput(output, paths);
  writeWhole(output, saveImage(image));
  const text = flags.listing ? listing(image) : undefined;
  if (flags.json)
    writeJson({ verdict: 'ok', message: `wrote ${output}`, diagnostics: warnings, listing: text });
  else if (text !== undefined) write(1, text);
}

function disassembleFile(given: string[], flags: AsmFlags): void {
  const text = disassemble(load(given, flags).image);
  if (flags.json) writeJson({ verdict: 'ok', message: `disassembled ${given[0]}`, source: text });
  else write(1, text);
}

export function addAssemblerCommands(program: Command): void {
  const asm = program.command('asm').description('assemble, compile and link a program into an image');
  actOnFiles(addSourceOptions(asm), 'sources to link', assembleFile)
    .option('-o, --output <OUT>', 'the image to write (default: the first FILE with the ending .smx)')
    .option('--listing', 'print each line with its address and bytes')
    .option(...JSON_OPTION);
  const disasm = program.command('disasm').description('print an image as source');
  actOnFiles(addSourceOptions(disasm), 'an image, a recording or sources', disassembleFile).option(
    ...JSON_OPTION,
  );
}
