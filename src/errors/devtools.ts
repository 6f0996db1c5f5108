import { defineError } from './exposer-error.js';

export const devtoolsInProduction = defineError('E_DEVTOOLS_IN_PRODUCTION', () => ({
  problem: 'exposer() got `devtools: true` in production, where it would show source code and SQL to every visitor.',
  fix: "Pass devtools: process.env.NODE_ENV === 'development'.",
}));

export const inspectorRunsNothing = defineError('E_INSPECTOR_RUNS_NOTHING', () => ({
  problem: 'The inspector cannot tell this without running an exposure, and it runs none.',
  fix: 'Nothing needs mending: the page itself is not affected.',
}));
