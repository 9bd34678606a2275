// Sets up the page, and opens its program.

import { render } from 'preact';
import { begin } from './actions/share';
import { followSystemTheme } from './actions/theme';
import { complain, drawWith } from './state';
import { App } from './views/app';

const root = document.getElementById('app') as HTMLElement;
root.replaceChildren();
root.className = 'opening';
drawWith((state) => render(<App state={state} />, root));
addEventListener('unhandledrejection', ({ reason }) => complain(reason));
followSystemTheme();
void begin().finally(() => root.removeAttribute('class'));
