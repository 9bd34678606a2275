// Light or dark: as the system says, until the user chooses.

import { type State, set } from '../state';

/** The page has its colours first, since the terminal and the timeline read theirs from it. */
export function setTheme(theme: State['theme']): void {
  document.documentElement.dataset.theme = theme;
  set({ theme });
}

export function followSystemTheme(): void {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  const follow = (): void => setTheme(dark.matches ? 'dark' : 'light');
  dark.addEventListener('change', follow);
  follow();
}
