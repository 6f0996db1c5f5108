import { underConstruction } from '../context/construction.js';
import { checkOptions, invalidOption, rules } from '../errors/options.js';

export interface HookOptions {
  /** The actions that the hook runs for. Default: all. */
  only?: readonly string[];
  /** The actions that it does not run for, even if `only` lists them. */
  except?: readonly string[];
}

export const selectionRules = { only: rules.names, except: rules.names };

/** Whether `only` and `except` let a name through. */
export function selects({ only, except }: HookOptions, name: string): boolean {
  return (only?.includes(name) ?? true) && !except?.includes(name);
}

/** Code that runs before or after actions. */
export class Hook {
  /** @internal */
  readonly when: 'before' | 'after';
  /** @internal */
  readonly run: () => unknown;
  /** @internal */
  readonly options: HookOptions;

  constructor(when: 'before' | 'after', run: () => unknown, options: HookOptions | undefined) {
    const construction = underConstruction();
    const where = construction?.owner ? `${when}() in ${construction.owner.constructor.name}` : `${when}()`;
    if (typeof run !== 'function') throw invalidOption(where, 'hook', run, 'a function');
    checkOptions(where, options, selectionRules);
    this.when = when;
    this.run = run;
    this.options = options ?? {};
    construction?.rehearsal?.expect(this, `A ${when}() hook`);
  }
}

/** Declares code to run before actions. If it answers the request, the action does not run. */
export function before(run: () => unknown, options?: HookOptions): Hook {
  return new Hook('before', run, options);
}

/** Declares code to run after actions, and before the template is rendered. */
export function after(run: () => unknown, options?: HookOptions): Hook {
  return new Hook('after', run, options);
}
