import { Exchange } from '../context/exchange.js';
import { traceOf } from '../diagnostics/trace.js';

// An exchange asks for the trace before it loads or renders anything, and that is how the trace learns of it.
Object.defineProperty(Exchange.prototype, 'trace', {
  get(this: Exchange) {
    const trace = traceOf(this.koa);
    trace?.exchanges.add(this);
    return trace;
  },
});
