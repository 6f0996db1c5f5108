// Node takes far longer to find and link hundreds of modules than to run them. So those that the main entry imports are
// joined into dist/core.js, and each is replaced by a re-export from there. The other entries, and any import of a file
// in dist, then get the very same classes. Without this step, the output of tsc works too.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rollup } from 'rollup';

const dist = resolve(process.argv[2] ?? join(import.meta.dirname, '../dist'));
const [index, core] = [join(dist, 'index.js'), join(dist, 'core.js')];

/** These find other files from their own place, so they stay where they are. */
const libraries = join(dist, 'libraries') + sep;

function read(file) {
  if (file === core) throw new Error('dist is bundled already. Run tsc first.');
  const code = readFileSync(file, 'utf8').replace(/^\/\/# sourceMappingURL=.*$/m, '');
  return { code, map: existsSync(`${file}.map`) ? readFileSync(`${file}.map`, 'utf8') : null };
}

/** `entry` is source that stands for a module in dist. What is imported dynamically stays outside. */
function bundle(entry) {
  const input = join(dist, 'entry.js');
  const plugin = {
    name: 'dist',
    resolveId(name, importer) {
      if (!name.startsWith('.') && !isAbsolute(name)) return false;
      const id = resolve(dirname(importer ?? input), name);
      return { id, external: id.startsWith(libraries) && 'relative' };
    },
    resolveDynamicImport: (name, importer) =>
      typeof name === 'string' &&
      name.startsWith('.') && { id: resolve(dirname(importer), name), external: 'relative' },
    load: (id) => (id === input ? entry : read(id)),
  };
  return rollup({ input, plugins: [plugin], treeshake: false });
}

const specifier = (from, to) =>
  JSON.stringify(`./${relative(dirname(from), to).replaceAll(sep, '/')}`.replace('./../', '../'));

async function describe(file) {
  const prefix = relative(dist, file).slice(0, -'.js'.length).replace(/\W/g, '_');
  const names = Object.keys(await import(pathToFileURL(file)));
  return { file, exports: names.map((name) => ({ name, inCore: `${prefix}$${name}` })) };
}

const first = `import ${JSON.stringify(index)};`;
const { output } = await (await bundle(first)).generate({ file: core });
const modules = [];
for (const file of output[0].moduleIds.filter(existsSync)) modules.push(await describe(file));

// V8 reads an exported name from a cell at each use, and compiles any other in as a constant. So copies are exported.
const exported = modules.map(({ file, exports }) => {
  const names = exports.map(({ name, inCore }) => `${name} as _${inCore}`);
  const copies = exports.map(({ inCore }) => `export const ${inCore} = _${inCore};`);
  return `import { ${names.join(', ')} } from ${JSON.stringify(file)};\n${copies.join('\n')}`;
});
const whole = await bundle([first, ...exported].join('\n'));
await whole.write({ file: core, sourcemap: existsSync(`${index}.map`) });

for (const { file, exports } of modules) {
  const names = exports.map(({ name, inCore }) => `${inCore} as ${name}`);
  writeFileSync(file, `export { ${names.join(', ')} } from ${specifier(file, core)};\n`);
  rmSync(`${file}.map`, { force: true });
}
