// The commands of `smplab debug`, on the same session as the buttons.

import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { command, machine, say } from '../../actions/machine';
import { isReady, type Props } from '../../state';

const history: string[] = [];

async function complete(input: HTMLInputElement): Promise<void> {
  const [found, word] = await machine.complete(input.value);
  if (found.length > 1) say(`${found.join('  ')}\n`);
  let common = found[0] ?? word;
  while (!found.every((each) => each.startsWith(common))) common = common.slice(0, -1);
  if (common.length > word.length)
    input.value = input.value.slice(0, input.value.length - word.length) + common;
}

export function Console({ state }: Props): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const recalled = useRef(history.length);
  useLayoutEffect(() => field.current?.scrollIntoView({ block: 'nearest' }), [state.transcript]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const input = event.currentTarget as HTMLInputElement;
    const by = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (event.key === 'Enter') {
      if (input.value.trim()) history.push(input.value);
      recalled.current = history.length;
      void command(input.value);
      input.value = '';
    } else if (by) {
      recalled.current = Math.max(0, Math.min(history.length, recalled.current + by));
      input.value = history[recalled.current] ?? '';
    } else if (event.key === 'Tab' && !event.shiftKey && input.value) void complete(input);
    else return;
    event.preventDefault();
  };
  return (
    <div class="console">
      <pre role="log">{state.transcript}</pre>
      <label>
        (smplab)
        <input
          ref={field}
          aria-label="Debugger command"
          placeholder="help, why, ps, locks, break, print…"
          spellcheck={false}
          autocomplete="off"
          disabled={!isReady(state)}
          onKeyDown={onKeyDown}
        />
      </label>
    </div>
  );
}
