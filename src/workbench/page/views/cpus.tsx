// A card for each CPU.

import type { JSX } from 'preact';
import type { Move, RegisterView } from '../../../debugger/types';
import type { CpuCard } from '../../messages';
import { drain, move, select } from '../actions/machine';
import { isReady, type Props, placeText } from '../state';

/** The last eight are seldom used, so they appear only once they are. */
const worthShowing = ({ name, value, was }: RegisterView): boolean =>
  name !== 'pc' && name !== 'flags' && (!name.startsWith('r') || value !== 0 || was !== undefined);

/** A longer value takes two places among the registers. */
const NARROW = 6;

/** A change is marked by weight and a line, as well as by colour. `short` is shown, and `text` on hovering. */
export function Changed({
  was,
  text,
  short = text,
}: {
  was?: string;
  text: string;
  short?: string;
}): JSX.Element {
  if (was === undefined) return <span title={text}>{short}</span>;
  return (
    <mark title={`${text} (was ${was})`}>
      {short}
      <span class="unseen"> (was {was})</span>
    </mark>
  );
}

/** There is room for an address, but not for its name. */
function Register({ name, text, was }: RegisterView): JSX.Element {
  const [number] = text.split(' ');
  return (
    <div class={number.length > NARROW || name === 'esp' ? 'wide' : ''} data-register={name}>
      <dt>{name}</dt>
      <dd>
        <Changed text={text} short={number} was={was} />
      </dd>
    </div>
  );
}

function Buffer({ card }: { card: CpuCard }): JSX.Element {
  const { cpu, buffer } = card;
  const stores = buffer.map(({ name, value }) => `${name} ← ${value}`).join(', ');
  return (
    <p class="buffer">
      <span>
        <span class="dim">Store buffer </span>
        {stores ? <code>{stores}</code> : 'empty'}
      </span>
      {stores && (
        <button type="button" aria-label={`Drain the oldest store of CPU ${cpu}`} onClick={() => drain(cpu)}>
          Drain
        </button>
      )}
    </p>
  );
}

function Card({ state, card }: Props & { card: CpuCard }): JSX.Element {
  const { cpu, process, thread, place, statement, flags, masked, pending, remarks } = card;
  // The run to `main` is no move of the user's, so what it changed is not marked.
  const registers = card.registers.map((each) => (state.stop ? each : { ...each, was: undefined }));
  const byLine = state.loaded?.compiled && !state.fine;
  const button = (kind: Move['kind'], text: string, label: string): JSX.Element => (
    <button
      type="button"
      aria-label={`${text} CPU ${cpu}`}
      title={label}
      disabled={!isReady(state)}
      onClick={() => move({ kind, cpu })}
    >
      {text}
    </button>
  );
  const set = flags.flatMap(({ name, set }) => (set && name !== 'IF' ? [name] : [])).join(' ');
  const runs = process?.name ?? thread;
  const notes = [...remarks, ...pending.map((name) => `${name} pending`)].join('; ');
  return (
    <section
      class={`card cpu-${cpu % 8}`}
      aria-label={`CPU ${cpu}`}
      aria-current={state.view?.focus.cpu === cpu}
    >
      <h2>
        <button type="button" class="chip" title="Show where it is" onClick={() => select(cpu)}>
          CPU {cpu}
        </button>
      </h2>
      <div class="steps">
        {button(
          byLine ? 'reverse-step' : 'reverse-half-step',
          'Back',
          'Undo its last step, and all that came after',
        )}
        {button(byLine ? 'step' : 'half-step', 'Step', 'One step, while the others stand still')}
        {button(
          byLine ? 'next' : 'nexti',
          'Over',
          'The whole instruction or call, while the others stand still',
        )}
      </div>
      <p class="where" title={`${place.routine} at ${placeText(state, place)}`}>
        <code>{statement || ' '}</code>
        <span class="dim">{placeText(state, place)}</span>
      </p>
      <dl class="registers">
        {registers.filter(worthShowing).map((register) => (
          <Register key={register.name} {...register} />
        ))}
      </dl>
      <p class="dim flags">
        <span>interrupts {masked ? 'masked' : 'on'}</span>
        <code>
          <Changed text={set} was={registers.find(({ name }) => name === 'flags')?.was} />
        </code>
      </p>
      {state.loaded?.model === 'tso' && <Buffer card={card} />}
      <p class="remarks">
        {runs && <span>{runs}</span>}
        {notes && <b>{notes}</b>}
      </p>
    </section>
  );
}

export function Cpus({ state }: Props): JSX.Element {
  return (
    <div class={state.running === undefined ? 'cpus' : 'cpus busy'}>
      {state.view?.cpus.map((card) => (
        <Card key={card.cpu} state={state} card={card} />
      ))}
    </div>
  );
}
