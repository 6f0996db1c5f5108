import type { Helpers } from '../helpers/helpers.js';
import type { Run } from '../templates/runtime/run.js';
import type { Registry } from './registry.js';

/** What a set of helpers was made for: a request, or a mail or a job. Decorators reach it through their `h`. */
export interface Stage {
  readonly run: Run;
  readonly decorators: Registry;
  readonly controller: object | undefined;
}

const key = Symbol('stage');

type Staged = Helpers & { [key]?: Stage };

export function setStage<H extends Helpers>(h: H, stage: Stage): H {
  (h as Staged)[key] = stage;
  return h;
}

export function stageOf(h: Helpers | undefined): Stage | undefined {
  return (h as Staged | undefined)?.[key];
}
