import { Helpers } from '../../helpers/helpers.js';
import { addedMembers } from '../../naming/members.js';
import type { LoadedApplication } from '../application.js';
import { Decorations } from './decoration.js';
import { Program } from './program.js';
import { Sources } from './sources.js';
import type { Value } from './values.js';

/** What is known of an application's code, whatever its templates say. */
export class Workbench {
  readonly application: LoadedApplication;
  readonly sources = new Sources();
  readonly program: Program;
  readonly decorations: Decorations;
  /** `ctx.h`. */
  readonly helpers: Value;

  constructor(application: LoadedApplication) {
    this.application = application;
    this.program = new Program(application.project.root, this.sources);
    this.decorations = new Decorations(this.program, this.sources, application.site.decorators);
    const h = application.exposer.helpers();
    const names = [...addedMembers(h, Object), ...Object.keys(h)].filter((name) => !name.startsWith('_'));
    const own = h.constructor === Helpers ? undefined : this.program.nearestType(h.constructor);
    this.helpers = { type: this.program.name(own ?? '$.Helpers'), names, Class: h.constructor };
  }
}
