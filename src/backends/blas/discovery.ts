import { readdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

const ACCELERATE = '/System/Library/Frameworks/Accelerate.framework/Accelerate';

const NATIVE = /^(lib)?(openblas(64_?)?|mkl_rt)(\.\d+)?\.(so(\.\d+)?|dylib|dll)$/;
const IN_WHEEL = /^lib(scipy_)?openblas.*\.(so|dylib|dll)$/;
const WHEEL_FOLDERS = [
  'scipy_openblas32/lib',
  'scipy.libs',
  'scipy/.dylibs',
  'scipy_openblas64/lib',
  'numpy.libs',
  'numpy/.dylibs',
  'numpy/.libs',
];

function entries(folder: string, pattern: RegExp): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

const listIn = (variable: string): string[] => (process.env[variable] ?? '').split(delimiter).filter(Boolean);

/** Folders that may hold a Python, found without running one. */
function pythonPrefixes(): string[] {
  const pyenv = process.env.PYENV_ROOT ?? join(homedir(), '.pyenv');
  return [
    ...listIn('VIRTUAL_ENV'),
    ...listIn('CONDA_PREFIX'),
    ...listIn('PATH').flatMap((folder) => [dirname(folder), folder]),
    join(homedir(), '.local'),
    ...entries(join(homedir(), 'Library/Python'), /^3/),
    ...listIn('APPDATA').flatMap((folder) => entries(join(folder, 'Python'), /^Python3/)),
    ...entries(join(pyenv, 'versions'), /./),
  ];
}

function sitePackages(prefix: string): string[] {
  const versions = [...entries(join(prefix, 'lib'), /^python/), join(prefix, 'Lib'), prefix];
  return versions.flatMap((folder) => entries(folder, /^(site|dist)-packages$/));
}

function libraryFolders(prefixes: string[]): string[] {
  return [
    ...listIn('LD_LIBRARY_PATH'),
    ...listIn('DYLD_LIBRARY_PATH'),
    ...(process.platform === 'win32' ? listIn('PATH') : []),
    ...entries('/usr/lib', /-linux-/),
    '/usr/lib64',
    '/opt/homebrew/opt/openblas/lib',
    '/usr/local/opt/openblas/lib',
    ...[...listIn('MKLROOT'), '/opt/intel/oneapi/mkl/latest'].flatMap((root) => [`${root}/lib`, `${root}/lib/intel64`]),
    ...['/usr', '/usr/local', '/opt/OpenBLAS', ...prefixes].flatMap((root) => [`${root}/lib`, `${root}/Library/bin`]),
  ];
}

/** Paths of the libraries worth trying. `LITTROW_BLAS` replaces the search. */
export function findLibraries(): string[] {
  if (process.env.LITTROW_BLAS) return [process.env.LITTROW_BLAS];
  const prefixes = [...new Set(pythonPrefixes())];
  const wheels = [...listIn('PYTHONPATH'), ...prefixes.flatMap(sitePackages)].flatMap((site) =>
    WHEEL_FOLDERS.flatMap((folder) => entries(join(site, folder), IN_WHEEL)),
  );
  const native = [...new Set(libraryFolders(prefixes))].flatMap((folder) => entries(folder, NATIVE));
  const real = [...native, ...wheels].flatMap((path) => {
    try {
      return [realpathSync(path)];
    } catch {
      return []; // a dangling link
    }
  });
  return [...new Set(real), ...(process.platform === 'darwin' ? [ACCELERATE] : [])];
}
