// `npm run bench` runs the comparisons; `npm run bench -- scaling` (or renderer, or http) runs one part.
import { cpus } from 'node:os';

const parts = process.argv.length > 2 ? process.argv.slice(2) : ['renderer', 'http'];
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`);
for (const part of parts) await import(`./${part}.js`);
