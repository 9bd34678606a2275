// The options of the command line that have no place in the header.

import type { JSX } from 'preact';
import type { CheckName } from '../../../../schedule/setup';
import type { Settings } from '../../../project';
import { configure } from '../../actions/files';
import { type Props, set } from '../../state';
import { Dialog } from './dialog';

const CHECKS: readonly (readonly [CheckName, string])[] = [
  ['races', 'Data races'],
  ['order', 'Locks taken in opposite orders'],
  ['starvation', 'Starvation (only Explore can find it)'],
];

function settingsIn(form: FormData): Settings {
  const list = (name: string, separator: RegExp): string[] | undefined => {
    const parts = String(form.get(name) ?? '')
      .split(separator)
      .map((part) => part.trim())
      .filter(Boolean);
    return parts.length > 0 ? parts : undefined;
  };
  const defined = list('define', /-D|[\s,]/)?.map((each) => each.split('=')) ?? [];
  return {
    define: Object.fromEntries(defined.map(([name, value = '1']) => [name, value])),
    entry: list('entry', /,/),
    show: list('show', /,/),
    expect: list('expect', /,/),
    invariant: list('invariant', /,/),
    seed: form.get('seed') ? Number(form.get('seed')) : undefined,
    check: form.getAll('check') as CheckName[],
  };
}

export function SettingsDialog({ state: { project, loaded } }: Props): JSX.Element {
  const {
    define = {},
    entry,
    show,
    expect,
    invariant,
    seed,
    check = [],
  } = project.settings.get(project.main) ?? {};
  const defined = Object.entries(define).map(([name, value]) =>
    String(value) === '1' ? name : `${name}=${value}`,
  );
  const field = (
    name: string,
    label: string,
    example: string,
    values: string[] = [],
    disabled = false,
  ): JSX.Element => (
    <label class="field">
      {label}
      <input
        name={name}
        placeholder={example}
        defaultValue={values.join(', ')}
        disabled={disabled}
        spellcheck={false}
      />
    </label>
  );
  const apply = (event: Event): void => {
    event.preventDefault();
    configure(settingsIn(new FormData(event.currentTarget as HTMLFormElement)));
    set({ dialog: undefined });
  };
  return (
    <Dialog title="Options">
      <form onSubmit={apply}>
        {field(
          'define',
          'Constants (-D)',
          'FIX, ROUNDS=2',
          defined,
          typeof project.files.get(project.main) !== 'string',
        )}
        {field('entry', 'Where the CPUs start', 'producer, consumer', entry, loaded?.recorded)}
        {field('expect', 'True at the end', '[total] == 2', expect)}
        {field('invariant', 'True in every state', '[inside] <= 1', invariant)}
        {field('show', 'Final values to list', '[total]', show)}
        <label class="field">
          Seed of Run’s schedule
          <input
            name="seed"
            type="number"
            min={0}
            max={2 ** 31}
            placeholder="1"
            defaultValue={seed}
            disabled={loaded?.recorded}
          />
        </label>
        <fieldset>
          <legend>Also check for</legend>
          {CHECKS.map(([name, text]) => (
            <label key={name}>
              <input type="checkbox" name="check" value={name} defaultChecked={check.includes(name)} />
              {text}
            </label>
          ))}
          {check.includes('none') && <input type="hidden" name="check" value="none" />}
        </fieldset>
        <button type="submit" class="primary">
          Apply
        </button>
      </form>
    </Dialog>
  );
}
