// The bar at the top: which program, on what machine, and the two things to do with it.

import type { JSX } from 'preact';
import { MODELS, type Model } from '../../../machine/config';
import { configure, settled } from '../actions/files';
import { cancelSearch, explore } from '../actions/reports';
import { share } from '../actions/share';
import { setTheme } from '../actions/theme';
import { baseName, type Props, set } from '../state';

const USUAL_CPUS = [1, 2, 3, 4, 6, 8, 16];
const MODEL_NAMES: Record<Model, string> = { sc: 'Sequential', tso: 'x86 (TSO)' };

export function Header({ state }: Props): JSX.Element {
  const { project, loaded, search, broken, linked, theme } = state;
  const fixed = !loaded || loaded.recorded;
  const cpus = [...new Set([...USUAL_CPUS, loaded?.cpus ?? 2])].sort((a, b) => a - b);
  return (
    <header>
      <h1>smplab</h1>
      <button type="button" class="program" aria-haspopup="dialog" onClick={() => set({ dialog: 'files' })}>
        <span class="dim">Files</span> <b>{baseName(loaded?.sources[0]?.name ?? project.main)}</b>{' '}
        <span aria-hidden="true">▾</span>
      </button>
      {!loaded?.threaded && (
        <label>
          CPUs
          <select
            disabled={fixed}
            value={loaded?.cpus ?? 2}
            onChange={(event) => configure({ cpus: Number(event.currentTarget.value) })}
          >
            {cpus.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </label>
      )}
      <label>
        Memory model
        <select
          disabled={fixed}
          value={loaded?.model ?? 'sc'}
          onChange={(event) => configure({ model: event.currentTarget.value as Model })}
        >
          {MODELS.map((model) => (
            <option key={model} value={model}>
              {MODEL_NAMES[model]}
            </option>
          ))}
        </select>
      </label>
      <button type="button" class="quiet" aria-haspopup="dialog" onClick={() => set({ dialog: 'settings' })}>
        Options
      </button>
      <span class="gap" />
      {linked && <a href={location.href.replace(/#.*/s, '')}>Leave this link</a>}
      <button type="button" class="quiet" onClick={() => setTheme(theme === 'dark' ? 'light' : 'dark')}>
        {theme === 'dark' ? 'Light' : 'Dark'}
      </button>
      <button type="button" aria-haspopup="dialog" onClick={share}>
        Share
      </button>
      <button
        type="button"
        class="primary"
        disabled={!search && broken !== undefined}
        title="Try every schedule of the program"
        onClick={search ? cancelSearch : () => settled().then(explore)}
      >
        {search ? 'Cancel' : 'Explore'}
      </button>
    </header>
  );
}
