import { sep } from 'node:path';

/** Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface Problem {
  readonly code: string;
  readonly problem: string;
  readonly fix: string;
}

export interface Finding extends Position, Problem {
  readonly severity: 'error' | 'warning';
  /** The includes, partials and calls that led here, innermost first. */
  readonly from: readonly Position[];
}

export interface Unchecked extends Position {
  /** The reference, or what about it is not known. */
  readonly what: string;
}

export interface Outcome {
  readonly findings: Finding[];
  /** How many references were held against a type or a list of names. */
  readonly checked: number;
  readonly unchecked: Unchecked[];
}

export const keyOf = ({ file, line, column }: Position): string => `${file}:${line}:${column}`;

const inOrder = (a: Position, b: Position): number =>
  a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column;

/** A package's templates are followed, but they are not the application's to mend. */
export const isForeign = (file: string): boolean => file.includes(`${sep}node_modules${sep}`);

/** Collects what a check finds. A place is reported once, however many pages lead to it. */
export class Report {
  readonly #findings = new Map<string, Finding>();
  readonly #checked = new Set<string>();
  readonly #unchecked = new Map<string, Unchecked>();
  readonly #waiting: (() => void)[] = [];

  add({ file, line, column }: Position, { code, problem, fix }: Problem, from: readonly Position[] = []): void {
    const at = { file, line, column };
    // Several mistakes of a controller can share the place of its class.
    const key = `${keyOf(at)} ${code} ${/\.[cm]?[jt]s$/.test(file) ? problem : ''}`;
    if (isForeign(file) || this.#findings.has(key)) return;
    this.#findings.set(key, { severity: code.startsWith('W_') ? 'warning' : 'error', code, ...at, problem, fix, from });
  }

  checked(at: Position): void {
    if (!isForeign(at.file)) this.#checked.add(keyOf(at));
  }

  unchecked(at: Position, what: string): void {
    if (!isForeign(at.file)) this.#unchecked.set(keyOf(at), { ...at, what });
  }

  /** Leaves a judgement until all templates are walked and the compiler has answered. */
  later(judge: () => void): void {
    this.#waiting.push(judge);
  }

  conclude(): Outcome {
    for (const judge of this.#waiting.splice(0)) judge();
    const unchecked = [...this.#unchecked].filter(([key]) => !this.#checked.has(key)).map(([, one]) => one);
    const findings = [...this.#findings.values()].sort(inOrder);
    return { findings, checked: this.#checked.size, unchecked: unchecked.sort(inOrder) };
  }
}
