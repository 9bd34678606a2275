// A project in the fragment of a URL.

import { UserError } from '../isa/user-error';
import { grouped } from '../text/words';
import { openProject, type Project, saveProject } from './project';

const PREFIX = '#p=';
/** Mail and chat programs cut longer ones. */
export const LONGEST_FRAGMENT = 16_000;
/** Deflate can pack a thousand bytes into one, so the text has a limit of its own. */
const MOST_CHARACTERS = 1 << 20;

const sizeOf = ({ files }: Project): number =>
  [...files.values()].reduce((sum, { length }) => sum + length, 0);

/** Undefined if the project is too large for a link. */
export function fragmentOf(project: Project): string | undefined {
  const fragment = PREFIX + saveProject(project);
  return fragment.length <= LONGEST_FRAGMENT && sizeOf(project) <= MOST_CHARACTERS ? fragment : undefined;
}

/** Undefined if the fragment is not one of ours. Throws a `UserError` if it is damaged or too large. */
export function projectIn(fragment: string): Project | undefined {
  if (!fragment.startsWith(PREFIX)) return undefined;
  if (fragment.length > LONGEST_FRAGMENT)
    throw new UserError(`The link is too long: the limit is ${grouped(LONGEST_FRAGMENT)} characters`);
  const project = openProject(fragment.slice(PREFIX.length), 'The link');
  if (sizeOf(project) > MOST_CHARACTERS) throw new UserError('The link holds too much: the limit is 1 MiB');
  if (!project.files.has(project.main)) throw new UserError('The link is damaged: it lacks its program');
  return project;
}
