// The program's variables, and whatever else the user has asked to watch.

import type { JSX } from 'preact';
import type { Value } from '../../../debugger/types';
import { watch } from '../actions/machine';
import type { Props } from '../state';
import { Changed } from './cpus';

export function Memory({ state: { view, earlier, watches } }: Props): JSX.Element {
  const before = [...(earlier?.watched ?? []), ...(earlier?.variables ?? [])];
  const item = ({ name, expression, text }: Value, watched: boolean): JSX.Element => {
    const was = before.find((each) => each.expression === expression)?.text;
    return (
      <li key={`${watched} ${expression}`}>
        <span class="dim">{name} =</span>
        <Changed text={text} was={was === text ? undefined : was} />
        {watched && (
          <button
            type="button"
            class="quiet"
            aria-label={`Stop watching ${name}`}
            onClick={() => watch(watches.filter((each) => each !== expression))}
          >
            ×
          </button>
        )}
      </li>
    );
  };
  const add = (event: KeyboardEvent): void => {
    const input = event.currentTarget as HTMLInputElement;
    if (event.key !== 'Enter' || !input.value.trim()) return;
    watch([...watches, input.value.trim()]);
    input.value = '';
  };
  return (
    <section class="memory" aria-label="Memory">
      <h2>Memory</h2>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <ul tabIndex={0} aria-label="Values">
        {view?.watched.map((value) => item(value, true))}
        {view?.variables.map((value) => item(value, false))}
      </ul>
      <input aria-label="Watch a name or an expression" placeholder="Watch a name…" onKeyDown={add} />
    </section>
  );
}
