// Installs what is missing and builds. It is JavaScript because it runs before the compiler is there.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { installSystemPackages } from './system-packages.js';

/** @type {(program: string, ...args: string[]) => void} */
function run(program, ...args) {
  if (spawnSync(program, args, { stdio: 'inherit' }).status !== 0)
    throw new Error(`\`${[program, ...args].join(' ')}\` failed.`);
}

/** @type {(stampPath: string, inputs: string[], work: () => void) => void} */
function whenChanged(stampPath, inputs, work) {
  const hash = createHash('sha256').update(process.versions.modules);
  for (const path of inputs) hash.update(path).update(readFileSync(path));
  const stamp = hash.digest('hex');
  if (existsSync(stampPath) && readFileSync(stampPath, 'utf8') === stamp) return;
  work();
  writeFileSync(stampPath, stamp);
}

/** @type {(folder: string, ending: string) => string[]} */
function filesIn(folder, ending) {
  const names = existsSync(folder)
    ? readdirSync(folder, { recursive: true, encoding: 'utf8' })
    : [];
  return names
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name}`)
    .sort();
}

function installModules() {
  const install = [
    '--include=dev',
    '--include=optional',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  const stampPath = 'node_modules/.switchproof-stamp';
  const binary = 'node_modules/cap/build/Release/cap.node';
  if (!existsSync(binary)) rmSync(stampPath, { force: true });
  whenChanged(stampPath, ['package-lock.json'], () => {
    console.log('Installing npm packages');
    run('npm', 'ci', ...install);
    // npm drops an optional module that does not build, and says nothing.
    if (!existsSync(binary))
      run('npm', 'ci', ...install, '--ignore-scripts=false', '--foreground-scripts');
  });
  if (!existsSync(binary))
    throw new Error('The cap module did not build. The output above says why.');
}

function build() {
  const sources = ['harness', 'suites', 'bench'].flatMap((folder) => filesIn(folder, '.ts'));
  const settings = ['package-lock.json', 'tsconfig.json', ...filesIn('scripts', '.js')];
  whenChanged('dist/.stamp', [...settings, ...sources], () => {
    console.log('Building');
    // The compiler leaves the output of a deleted source, and a stale spec file would still run.
    const isStale = filesIn('dist', '.js').some(
      (path) =>
        !path.startsWith('dist/bundle/') &&
        !sources.includes(path.replace(/^dist\/(.*)js$/, '$1ts')),
    );
    if (isStale) rmSync('dist', { recursive: true });
    run(process.execPath, 'scripts/build.js');
  });
}

try {
  process.chdir(fileURLToPath(new URL('..', import.meta.url)));
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major * 100 + minor < 2019)
    throw new Error(`It needs Node 20.19 or later, not ${process.version}.`);
  // npm asks for the build alone, when it packs or installs from git.
  if (!process.argv.includes('--build-only')) {
    if (process.platform !== 'linux')
      throw new Error('It needs Linux, for namespaces and raw frames.');
    installSystemPackages(process.argv.includes('--tests'));
    installModules();
  }
  build();
} catch (error) {
  console.error(`Set-up stopped. ${error instanceof Error ? error.message : error}`);
  process.exitCode = 3;
}
