// Opening the page, on what it carries or on a link, and making a link.

import { tried, UserError } from '../../../isa/user-error';
import { fragmentOf, projectIn } from '../../link';
import { isLibrary, openProject, type Project, type Schedule } from '../../project';
import { textIn } from '../carried';
import { complain, set, state } from '../state';
import { restore } from '../storage';
import { adopt, load, settled } from './files';
import { machine, pause, redirect } from './machine';
import { presentRun } from './reports';

const { packaged } = prelude;

async function follow(schedule: Schedule): Promise<void> {
  try {
    const recording = await machine.recordingOf(schedule);
    await redirect(() => machine.visit(recording, undefined));
  } catch (error) {
    complain(`the link's program is open, but ${(error as Error).message}`);
  }
}

export async function begin(): Promise<void> {
  const found = tried(() => projectIn(location.hash));
  const link = found instanceof UserError ? undefined : found;
  const start = link ?? openProject(textIn('start'), 'The page');
  // The main file comes last, as the one to go back to.
  const base = new Map(
    [...packaged, ...start.files].sort(([a], [b]) => Number(a === start.main) - Number(b === start.main)),
  );
  // A link starts with its checksum.
  const name = link ? location.hash.slice(0, 40) : start.main;
  const given = { ...start, files: base };
  const project = restore(name, given, adopt);
  set({ base, project, linked: link !== undefined, shown: { file: project.main } });
  addEventListener('hashchange', () => location.reload());
  if (found instanceof UserError) complain(`${found.message}. Your own work is shown instead`);
  await load(!link && project === given ? prelude.assembled : undefined);
  if (state.broken) return;
  if (link?.schedule && project.main === link.main) await follow(link.schedule);
}

/** The program's own files, and those of the kernel that differ from the package's. */
function projectToShare(): Project {
  const { main, files, settings } = state.project;
  const sources = typeof files.get(main) === 'string' ? (state.loaded?.sources ?? []) : [];
  const needed = new Set([main, ...sources.map(({ name }) => name)]);
  return {
    main,
    files: new Map(
      [...files].filter(
        ([path, content]) => needed.has(path) && (!isLibrary(path) || packaged.get(path) !== content),
      ),
    ),
    settings: new Map([[main, settings.get(main) ?? {}]]),
  };
}

/** The run is the present one, unless that has no failure and the story has. */
export async function share(): Promise<void> {
  pause();
  set({ dialog: 'share', sharing: undefined });
  await settled();
  const { view, report, broken } = state;
  const told = view?.finding && view.finding.verdict !== 'ok' ? undefined : report?.recording;
  const recording = broken ? undefined : (told ?? (view?.end ? await presentRun() : undefined));
  const fragment = fragmentOf({
    ...projectToShare(),
    schedule: recording && (await machine.scheduleIn(recording)),
  });
  const link = fragment && location.href.replace(/#.*/s, '') + fragment;
  set({ sharing: { link, recording } });
}
