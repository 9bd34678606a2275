import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { usePages } from '../support/browser';
import { ROOT, runProgram } from '../support/programs';
import {
  agreeOnHeap,
  agreeOnProbes,
  agreeOnTame,
  agreeOnWild,
  agreeUnderTso,
  agreeWhileDebugged,
} from '../translator/properties';

it.each([
  ['programs that seldom fault', agreeOnTame, 1500],
  ['arbitrary instructions', agreeOnWild, 700],
  ['programs under TSO', agreeUnderTso, 500],
  ['uses of the heap', agreeOnHeap, 200],
  ['probes', agreeOnProbes, 500],
  ['programs being debugged', agreeWhileDebugged, 200],
])('the engines agree on many %s', (_, agree, seeds) => {
  for (let seed = 1000; seed < 1000 + seeds; seed++) agree(seed);
});

const openPage = usePages();

it("compiles on a browser's main thread, and reaches the interpreter's state", async (context) => {
  const page = await openPage(context);
  const source = `x: .dd 1\n_start: mov ebp, 20000\nagain: nop\n.rept 200\nadd [x], ebp\n.endr\ndec ebp\njnz again\nhalt`;
  const contents = `
    import { assemble } from './src/assembler/assemble';
    import { Run } from './src/run/run';
    import { prepare } from './src/schedule/setup';
    const { image } = assemble({ name: 'hot.asm', content: ${JSON.stringify(source)} });
    const run = new Run(prepare(image, { cpus: 1 }));
    run.advance(Infinity);
    globalThis.outcome = [run.result().digest, run.machine.engine.compiledSteps > run.machine.steps / 2];`;
  const { outputFiles } = await build({ stdin: { contents, resolveDir: ROOT }, bundle: true, write: false });
  await page.addScriptTag({ content: outputFiles[0].text });
  const { digest } = runProgram(source, { cpus: 1, engine: 'interpreter' });
  expect([await page.evaluate('outcome'), page.problems]).toEqual([[digest, true], []]);
});
