// The language service, over the page's files.

import { LanguageService } from '../../editor/service/service';
import type { Completions, Hover, Location, Position, Problem } from '../../editor/service/types';
import type { Project } from '../project';
import { settingsOf, sourcesOf } from './program';

export class SourceService {
  private service = new LanguageService({ packageRoot: '', read: () => undefined, near: () => [] });

  /** The questions that follow are about this project. */
  load(project: Project): void {
    const { main, files } = project;
    // A file that several programs include counts as a part of the one that runs.
    const paths = [...new Set([main, ...files.keys()])].filter((path) => files.has(path));
    this.service = new LanguageService({
      packageRoot: '',
      defines: settingsOf(project).define,
      read: (path) => files.get(path),
      near: () => paths,
      fileWith: sourcesOf(project).fileWith,
    });
  }

  problems(file: string): Problem[] {
    return this.service.problems(file);
  }

  hover(file: string, position: Position): Hover | undefined {
    return this.service.hover(file, position);
  }

  definition(file: string, position: Position): Location[] {
    return this.service.definition(file, position);
  }

  completions(file: string, position: Position): Completions {
    return this.service.completions(file, position);
  }
}
