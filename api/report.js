// Compares the public API with the reports in this folder. With --update, it rewrites them.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const root = join(import.meta.dirname, '..');
const entries = { main: 'dist/index.d.ts', templates: 'dist/templates/index.d.ts', testing: 'dist/testing/index.d.ts' };
const scratch = mkdtempSync(join(tmpdir(), 'api-'));
const compilerOptions = { module: 'nodenext', target: 'es2023', strict: true, skipLibCheck: true, types: ['node'] };

for (const [name, entry] of Object.entries(entries)) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: join(root, entry),
      compiler: { overrideTsconfig: { compilerOptions, files: [join(root, entry)] } },
      newlineKind: 'lf',
      // The types that exports mention are a promise too, even where they have no name of their own.
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: import.meta.dirname,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: {
        extractorMessageReporting: { default: { logLevel: 'none' } },
        tsdocMessageReporting: { default: { logLevel: 'none' } },
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: process.argv.includes('--update'),
    printApiReportDiff: true,
  });
  if (!succeeded) process.exitCode = 1;
}
rmSync(scratch, { recursive: true });
if (process.exitCode) console.error('The public API has changed. If that is meant, run: npm run api:update');
