import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { consumerOf, tryOut } from './consumer.js';
import { cleanCopy, run } from './installing.js';

// Slow: to build the package, npm installs all its devDependencies, and runs their scripts.
test('installed from a git URL', async (t) => {
  const repository = cleanCopy();
  const git = 'git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false';
  run(repository, `git init -q && git add . && ${git} commit -qm Snapshot`);
  const project = consumerOf(`git+${pathToFileURL(repository)}`);
  run(project, 'npm install --prefer-offline');
  await tryOut(t, project);
});
