/** The names that are read from a value in turn. With `loops`, the items of the last one's value are too. */
export interface Path {
  readonly names: readonly string[];
  readonly loops: boolean;
}

/** A path from a variable: the item of the loop that it stands in, or else one that the template was given. */
export interface VariablePath extends Path {
  readonly variable: string;
  readonly isItem: boolean;
}

/** Something that is sure to happen, in a render that succeeds, once a region of a template is entered. */
export type PrefetchStep =
  /** `ctx.name` is read, and then the path. */
  | ({ readonly read: string } & Path)
  | { readonly block: string }
  /** `super()` in this block. */
  | { readonly inherited: string }
  | { readonly layout: string }
  | { readonly template: string; readonly partial: boolean };

export interface CertainReads {
  readonly steps: readonly PrefetchStep[];
  readonly paths: readonly VariablePath[];
}

export interface PrefetchPlan extends CertainReads {
  /** The plan of the region around this one. */
  readonly outer: PrefetchPlan | undefined;
}
