// The notices that must go with a bundle, for every piece of code that is in it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const read = (...path) => readFileSync(join(...path), 'utf8').trim();
const manifestOf = (folder) => JSON.parse(read(folder, 'package.json'));

// These ship one file with their dependencies already inside, which the bundler therefore never sees.
const PREBUNDLED = ['ml-matrix'];
// The same, of packages that are not installed.
const INLINED = {
  'csv-parse': `Its build for browsers holds code of these packages:
buffer (MIT), Copyright (c) Feross Aboukhadijeh, and other contributors
base64-js (MIT), Copyright (c) 2014 Jameson Little
ieee754 (BSD-3-Clause), Copyright 2008 Fair Oaks Labs, Inc.`,
};

/** The terms of a licence without its holder, from a package that is always installed. */
const termsIn = (path, start) => () => read(path).slice(read(path).indexOf(start));
const TERMS = {
  'Apache-2.0': termsIn('node_modules/typescript/LICENSE.txt', 'Apache License'),
  'BSD-3-Clause': termsIn('node_modules/d3-ease/LICENSE', 'Redistribution and use'),
  MIT: termsIn('LICENSE', 'Permission is hereby granted'),
};

const COMMENT = /^[ \t]*\/\*[^]*?\*\/|(?:^[ \t]*\/\/.*\n)+/gm;

/** Code that a package took from elsewhere names its holder in a comment. Those that differ only in a year count as one. */
function copyrightComments(files) {
  const comments = files
    .filter((file) => /\.[cm]?js$/.test(file))
    .flatMap((file) => read(file).match(COMMENT) ?? [])
    .filter((comment) => /copyright|\(c\) \d{4}/i.test(comment));
  return [...new Map(comments.map((comment) => [comment.replace(/[\W\d]/g, ''), comment.trim()])).values()];
}

const withDependencies = (folder) => [
  folder,
  ...Object.keys(manifestOf(folder).dependencies ?? {}).flatMap((name) =>
    withDependencies([`${folder}/node_modules/${name}`, `node_modules/${name}`].find(existsSync)),
  ),
];

const folderOf = (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? '.';

/** The text for a bundle of `files`. It throws for a package whose terms it cannot give. */
export function noticesFor(files) {
  const folders = files
    .map(folderOf)
    .flatMap((folder) =>
      PREBUNDLED.includes(folder.split('node_modules/').at(-1)) ? withDependencies(folder) : folder,
    );
  const referred = new Set();
  const sections = [...new Set(['.', ...folders.sort()])].map((folder) => {
    const { name, version, license } = manifestOf(folder);
    const shipped = readdirSync(folder).filter((each) => /^(licen[cs]e|copying|notice)/i.test(each));
    const unstated = shipped.length
      ? []
      : String(license)
          .replace(/[()]/g, '')
          .split(/ AND | OR /);
    for (const each of [...unstated, ...(INLINED[name]?.match(/MIT|BSD-3-Clause/g) ?? [])]) {
      if (!TERMS[each]) throw new Error(`${name} has no licence file, and the terms of ${each} are not known`);
      referred.add(each);
    }
    return [
      `${name} ${version} (${license})`,
      ...shipped.map((each) => read(folder, each)),
      ...copyrightComments(files.filter((file) => folderOf(file) === folder)),
      INLINED[name] ?? [],
    ].flat();
  });
  const terms = [...referred].map((each) => [`The terms of ${each}, for the code above that names it`, TERMS[each]()]);
  return `${[...sections, ...terms].map((parts) => parts.join('\n\n')).join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
