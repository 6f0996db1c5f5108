import { createApp } from './app.js';

const { db } = createApp();
const [, [undone]] = await db.migrate.down().finally(() => db.destroy());
console.log(undone ? `Rolled back ${undone}` : 'There is no migration to roll back.');
