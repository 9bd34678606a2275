// The user's changes, kept in the browser. Only what differs from the page is kept, so a teacher can publish a new
// version of the page, and each page and each link has a place of its own, so none overwrites another's.

import { tried, UserError } from '../../isa/user-error';
import { openProject, type Project, saveProject } from '../project';
import { complain, state } from './state';

const SAVE_AFTER_MS = 250;

let key = '';
let timer: ReturnType<typeof setTimeout> | undefined;
let warned = false;

function save(): void {
  if (timer === undefined) return;
  clearTimeout(timer);
  timer = undefined;
  const { project, base } = state;
  const files = new Map([...project.files].filter(([path, content]) => base.get(path) !== content));
  try {
    localStorage.setItem(key, saveProject({ ...project, files, schedule: undefined }));
    warned = false;
  } catch {
    if (!warned) complain('this browser will not keep your work, so save your files before you leave');
    warned = true;
  }
}

export function saveSoon(): void {
  timer ??= setTimeout(save, SAVE_AFTER_MS);
}

function stored(): string | null {
  try {
    return localStorage.getItem(key);
  } catch {
    return null;
  }
}

/**
 * The project with the changes that were saved under `name`, or `start` itself if there are none. `onChange` hears
 * of those made in another tab.
 */
export function restore(name: string, start: Project, onChange: (project: Project) => void): Project {
  key = `smplab ${location.pathname} ${name}`;
  const merged = (): Project => {
    const text = stored();
    const saved = text === null ? undefined : tried(() => openProject(text, 'Your saved work'));
    if (saved instanceof UserError) {
      complain(`${saved.message}. It has been left as it is`);
      key += ' again';
      return merged();
    }
    if (!saved) return start;
    const files = new Map([...start.files, ...saved.files]);
    const settings = new Map([...start.settings, ...saved.settings]);
    return { main: files.has(saved.main) ? saved.main : start.main, files, settings };
  };
  addEventListener('pagehide', save);
  addEventListener('storage', (event) => event.key === key && event.newValue !== null && onChange(merged()));
  return merged();
}
