import { createApp } from './app.js';
import { renderDigest } from './digest.js';
import { prepare } from './seed.js';

const { site, db } = createApp();
await prepare(db);
console.log(await renderDigest(site, db, 'https://margin.example.com'));
await db.destroy();
