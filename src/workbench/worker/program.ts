// From a project to what the machine runs.

import { assemble } from '../../assembler/assemble';
import { formatDiagnostic } from '../../assembler/diagnostics/diagnostics';
import { UserError } from '../../isa/user-error';
import { filesInMemory } from '../../library/includes';
import { setupFor } from '../../library/options';
import { ChoiceLog } from '../../schedule/choice-log';
import { type Contents, openImageOrRecording, type Recording } from '../../schedule/recording';
import { boot, type Setup } from '../../schedule/setup';
import { imageFromText } from '../assembled';
import { isLibrary, type Project, type Schedule, type Settings } from '../project';

export const settingsOf = ({ main, settings }: Project): Settings => settings.get(main) ?? {};

/** The project's source files, as the assembler looks for them. */
export function sourcesOf({ files }: Project): ReturnType<typeof filesInMemory> {
  const texts = [...files].filter((file): file is [string, string] => typeof file[1] === 'string');
  return filesInMemory(
    texts.filter(([path]) => !isLibrary(path)),
    texts.filter(([path]) => isLibrary(path)),
  );
}

/** `clean` if it was assembled from the project's source, without a warning. */
export type Made = Contents & { readonly clean?: boolean };

/** Throws a `UserError` with the first error of the source. `assembled` is its image as text, if that is known. */
export function contentsOf(project: Project, assembled?: string): Made {
  if (assembled) return { image: imageFromText(assembled), clean: true };
  const { main: name, files } = project;
  const content = files.get(name) ?? '';
  if (typeof content !== 'string') return openImageOrRecording(content, name);
  const options = { defines: settingsOf(project).define, ...sourcesOf(project) };
  const { image, diagnostics } = assemble({ name, content }, options);
  if (image) return { image, clean: diagnostics.length === 0 };
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  throw new UserError(formatDiagnostic(errors[0]));
}

/** Starvation is left to the explorer, which alone can find it. */
export function setupToDebug(contents: Contents, settings: Settings): Setup | Recording {
  return setupFor('debug', contents, {
    ...settings,
    check: settings.check?.filter((name) => name !== 'starvation'),
  });
}

/** Of a recording, it is the machine without the run. */
export function setupToExplore(contents: Contents, settings: Settings): Setup {
  if (!contents.recording) return setupFor('explore', contents, settings);
  const { image, config, checks, disks } = setupToDebug(contents, settings);
  return { image, config: { ...config, timeless: true }, checks, disks };
}

export function scheduleOf(recording: Recording): Schedule {
  const { config, choices, finding } = recording;
  return { digest: boot(recording).digest(), timeless: config.timeless, choices: choices.toBytes(), finding };
}

export function recordingOf(setup: Setup, { digest, timeless, choices, finding }: Schedule): Recording {
  const config = { ...setup.config, timeless };
  const recording = { ...setup, config, choices: ChoiceLog.fromBytes(choices), finding };
  if (boot(recording).digest() === digest) return recording;
  throw new UserError('its run is of another version of the program or the kernel');
}
