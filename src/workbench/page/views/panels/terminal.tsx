// The guest's terminal.

import type { Terminal as Screen } from '@xterm/xterm';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { printable } from '../../../../text/printable';
import { pause, type } from '../../actions/machine';
import { carried, runScript } from '../../carried';
import type { Props } from '../../state';

const CTRL_C = '\x03';
const CLEAR = '\x1bc';

/** The guest may move along its line, but an escape sequence is shown and not obeyed. */
const asText = (output: string): string => output.replace(/[^\n\r\t\b]+/g, printable);

function Xterm({ state: { output, theme, stop } }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const screen = useRef<Screen>(undefined);
  const written = useRef('');
  useEffect(() => {
    const { Terminal: Screen, FitAddon } = xtermClasses as NonNullable<typeof xtermClasses>;
    const element = host.current as HTMLElement;
    const { fontFamily, fontSize } = getComputedStyle(element);
    const terminal = new Screen({
      convertEol: true,
      fontFamily,
      fontSize: Number.parseFloat(fontSize),
      scrollback: 2000,
    });
    const fit = new FitAddon();
    terminal.loadAddon(fit);
    terminal.open(element);
    // Tab leaves the terminal, so that the keyboard is never trapped in it.
    terminal.attachCustomKeyEventHandler(({ key }) => key !== 'Tab');
    terminal.onData((keys) => (keys === CTRL_C ? pause() : type(keys)));
    const sizes = new ResizeObserver(() => fit.fit());
    sizes.observe(element);
    fit.fit();
    screen.current = terminal;
    return () => {
      sizes.disconnect();
      terminal.dispose();
    };
  }, []);
  useEffect(() => {
    const { color, backgroundColor: background } = getComputedStyle(host.current as HTMLElement);
    const colors = { background, foreground: color, cursor: color, selectionBackground: '#8885' };
    if (screen.current) screen.current.options.theme = colors;
  }, [theme]);
  useEffect(() => {
    const follows = output.startsWith(written.current);
    screen.current?.write(follows ? asText(output.slice(written.current.length)) : CLEAR + asText(output));
    written.current = output;
  }, [output]);
  useEffect(() => {
    if (stop?.reason === 'input' && document.activeElement?.matches('body, .run')) screen.current?.focus();
  }, [stop]);
  return <div class="terminal-host" ref={host} />;
}

export function Terminal({ state }: Props): JSX.Element {
  const [loaded, setLoaded] = useState(globalThis.xtermClasses !== undefined);
  useEffect(() => {
    if (loaded) return;
    void carried('xterm').then((script) => {
      if (!globalThis.xtermClasses) runScript(script);
      setLoaded(true);
    });
  }, []);
  return loaded ? <Xterm state={state} /> : <div class="terminal-host" />;
}
