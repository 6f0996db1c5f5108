import type { Row } from './columns/column.js';
import type { ModelClass } from './model.js';
import type { Link } from './reading/query.js';
import type { Result } from './reading/result.js';
import type { Problem } from './writing/record-errors.js';

/** What the framework knows about one record. There is one per row, so it starts with next to nothing. */
export class RecordState {
  readonly model: ModelClass;
  /** The records that it was loaded with. */
  result: Result | undefined;
  /** The row as the driver gave it. No user sees it, so a Date or JSON value changed in place counts as a change. */
  row: Row | undefined;
  declare destroyed?: boolean;
  declare problems?: Problem[];
  /** The many-to-many association that it was built through, which its first save joins it to. */
  declare joins?: Link;

  constructor(model: ModelClass) {
    this.model = model;
  }
}
