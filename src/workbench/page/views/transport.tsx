// Running the whole machine, the slider over its run, and how it last stopped.

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Finding } from '../../../schedule/verdict';
import { grouped } from '../../../text/words';
import { goTo, move, pause, restart, run } from '../actions/machine';
import { isReady, type Props, type State, set } from '../state';

export function Transport({ state }: Props): JSX.Element {
  const { view, running, loaded, fine } = state;
  // While it is dragged, the slider is ahead of the machine.
  const [dragged, setDragged] = useState<number>();
  const step = running ?? view?.step ?? 0;
  const end = Math.max(step, view?.end ?? 0);
  const ready = isReady(state);
  const slide = async (to: number): Promise<void> => {
    setDragged(to);
    await goTo(to);
    setDragged((latest) => (latest === to ? undefined : latest));
  };
  return (
    <section class="transport" aria-label="The whole machine">
      <button type="button" class="run" disabled={!ready} onClick={running === undefined ? run : pause}>
        <span aria-hidden="true">{running === undefined ? '▶ ' : '❚❚ '}</span>
        {running === undefined ? 'Run' : 'Pause'}
      </button>
      <button
        type="button"
        disabled={!ready}
        title="Run backwards to a breakpoint, or to the start"
        onClick={() => move({ kind: 'reverse-continue' })}
      >
        Run back
      </button>
      <button type="button" disabled={!ready} onClick={restart}>
        Restart
      </button>
      <input
        type="range"
        aria-label="Step of the run"
        max={end}
        value={dragged ?? step}
        disabled={!ready || end === 0}
        onInput={(event) => slide(Number(event.currentTarget.value))}
      />
      <span class="clock">
        step <b>{grouped(step)}</b> of {grouped(end)}
      </span>
      {loaded?.compiled && (
        <label title="Step by machine instructions, and not by lines">
          <input type="checkbox" checked={fine} onChange={() => set({ fine: !fine })} />
          Instructions
        </label>
      )}
    </section>
  );
}

export function Verdict({ finding: { verdict, message } }: { finding: Finding }): JSX.Element {
  const mood = verdict === 'ok' ? 'good' : verdict === 'incomplete' ? 'unsure' : 'bad';
  return (
    <>
      <b class={`verdict ${mood}`}>{verdict}</b> {message}
    </>
  );
}

function statusOf({ view, stop, running, broken, stale }: State): string {
  if (broken) return 'The program has an error, shown under the editor.';
  if (!view || stale) return 'Loading the program…';
  if (running !== undefined) return 'Running…';
  if (stop?.reason === 'input') return 'The program is waiting for a key. Type in the terminal below.';
  const said = [...(stop?.hits.map(({ title }) => title) ?? []), ...(stop?.notes ?? [])].join(' ');
  return said || 'You are the scheduler: choose which CPU takes the next step.';
}

export function Status({ state }: Props): JSX.Element {
  const finding = isReady(state) && state.running === undefined ? state.view?.finding : undefined;
  const told = state.panel === 'Story' && state.report?.message === finding?.message;
  return (
    <p class="status" role="status">
      {finding ? (
        <Verdict finding={told ? { ...finding, message: 'The run ends here.' } : finding} />
      ) : (
        statusOf(state)
      )}
    </p>
  );
}
