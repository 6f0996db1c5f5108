/** Something that is sure to happen, in a render that succeeds, once a stretch of a template is entered. */
export type Step =
  /** `ctx.name` is read; with `loops`, its items are too. */
  | { readonly read: string; readonly loops?: true }
  | { readonly block: string }
  /** `super()` in this block. */
  | { readonly inherited: string }
  | { readonly layout: string }
  | { readonly template: string; readonly partial: boolean };

export interface Plan {
  readonly steps: readonly Step[];
  /** The plan of the stretch around this one. */
  readonly outer: Plan | undefined;
}
