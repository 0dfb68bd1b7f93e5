// An ESLint rule. The usual plugins pass over imports of types, and a circle of those is as hard to read.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** @type {Map<string, string[]>} */
const known = new Map();

/** @type {(file: string, name: string) => string[]} */
function sourceOf(file, name) {
  const path = resolve(dirname(file), name).replace(/\.js$/, '.ts');
  return name.startsWith('.') && existsSync(path) ? [path] : [];
}

/** @type {(file: string) => string[]} */
function importsOf(file) {
  const imports =
    known.get(file) ??
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.flatMap(({ fileName }) => sourceOf(file, fileName));
  known.set(file, imports);
  return imports;
}

/**
 * The shortest way of imports from one file to another, if there is one.
 * @type {(from: string, to: string) => string[] | undefined}
 */
function wayBetween(from, to) {
  const ways = new Map([[from, [from]]]);
  for (const [file, way] of ways) {
    if (file === to) return way;
    for (const next of importsOf(file)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

/** @type {import('eslint').Rule.RuleModule} */
export const noImportCircles = {
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration'(node) {
      const { filename, cwd } = context;
      const way = sourceOf(filename, node.source.value).flatMap(
        (to) => wayBetween(to, filename) ?? [],
      );
      if (way.length === 0) return;
      const names = way.map((file) => relative(cwd, file)).join(' -> ');
      context.report({ node, message: `This import leads back here: ${names}.` });
    },
  }),
};
