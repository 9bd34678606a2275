// The page's first file.

import { render } from 'preact';
import { begin } from './actions/share';
import { complain, drawWith } from './state';
import { App } from './views/app';

const root = document.getElementById('app') as HTMLElement;
root.replaceChildren();
drawWith((state) => render(<App state={state} />, root));
addEventListener('unhandledrejection', ({ reason }) => complain(reason));
void begin();
