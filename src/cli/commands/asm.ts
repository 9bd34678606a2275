// smplab asm and smplab disasm

import { parse } from 'node:path';
import type { Command } from 'commander';
import { disassemble } from '../../assembler/disassembly/disassemble';
import { listing } from '../../assembler/disassembly/listing';
import { saveImage } from '../../isa/image-file';
import { checkOutput, writeWhole } from '../files/files';
import { load, type SourceOptions } from '../files/load';
import { addSourceOptions, JSON_OPTION } from '../options/options';
import { write, writeJson } from '../terminal/terminal';

interface AsmFlags extends SourceOptions {
  readonly output?: string;
  readonly listing?: boolean;
  readonly json?: boolean;
}

function assembleFile(path: string, flags: AsmFlags): void {
  const { image, paths, warnings } = load(path, flags);
  const output = flags.output ?? `${path.slice(0, path.length - parse(path).ext.length)}.smx`;
  checkOutput(output, paths);
  writeWhole(output, saveImage(image));
  const text = flags.listing ? listing(image) : undefined;
  if (flags.json)
    writeJson({ verdict: 'ok', message: `wrote ${output}`, diagnostics: warnings, listing: text });
  else if (text !== undefined) write(1, text);
}

function disassembleFile(path: string, flags: AsmFlags): void {
  const text = disassemble(load(path, flags).image);
  if (flags.json) writeJson({ verdict: 'ok', message: `disassembled ${path}`, source: text });
  else write(1, text);
}

export function addAssemblerCommands(program: Command): void {
  addSourceOptions(
    program.command('asm').description('assemble a program into an image').argument('<FILE>', 'source'),
  )
    .option('-o, --output <OUT>', 'the image to write (default: FILE with the ending .smx)')
    .option('--listing', 'print each line with its address and bytes')
    .option(...JSON_OPTION)
    .action(assembleFile);
  addSourceOptions(
    program
      .command('disasm')
      .description('print an image as source')
      .argument('<FILE>', 'an image, a recording or source'),
  )
    .option(...JSON_OPTION)
    .action(disassembleFile);
}
