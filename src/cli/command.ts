/** One of the things that `exposer` does. */
export interface Command {
  /** What `--help` prints: how to call it, and its options. */
  readonly usage: string;
  /** Gives the exit code: 0 for success, 1 for findings or a refusal. A mistake in the call is a thrown ExposerError. */
  run(args: string[]): Promise<number>;
}
