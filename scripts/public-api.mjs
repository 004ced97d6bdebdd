// Reads what a package's entry points export from its built typings.
import { join, relative } from 'node:path';
import ts from 'typescript';
import { readManifest, root } from './tools.mjs';

const COMPILER_OPTIONS = {
  strict: true,
  module: ts.ModuleKind.Node16,
  lib: ['lib.es2022.d.ts'],
  types: ['node'],
  typeRoots: [join(root, 'node_modules', '@types')],
};
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/**
 * `report` has every exported declaration, without comments. `problems` names each `any`, each type that a user meets
 * but cannot import, and each error in the typings, which would become an `any` unnoticed.
 */
export function describeApi(folder) {
  const { name, exports } = readManifest(folder);
  const entryPoints = Object.entries(exports)
    .filter(([, target]) => target.types)
    .map(([subpath, { types }]) => ({ specifier: name + subpath.slice(1), path: join(folder, types) }));
  const program = ts.createProgram(
    entryPoints.map(({ path }) => path),
    COMPILER_OPTIONS,
  );
  const checker = program.getTypeChecker();
  const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isOwn = (file) => !/^\.\.|node_modules/.test(relative(folder, file.fileName));

  const sections = entryPoints.map(({ specifier, path }) => {
    const file = program.getSourceFile(path);
    if (!file) throw new Error(`${path} is missing. Run: npm run build`);
    const members = checker.getExportsOfModule(checker.getSymbolAtLocation(file));
    return { specifier, members: members.sort((a, b) => (a.name < b.name ? -1 : 1)) };
  });
  const exported = new Set(sections.flatMap(({ members }) => members.map(original)));

  const problems = new Set();
  for (const file of program.getSourceFiles().filter(isOwn)) {
    for (const { messageText } of program.getSemanticDiagnostics(file)) {
      problems.add(`${relative(folder, file.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
    }
  }
  const inspect = (node, owner) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) problems.add(`${owner} uses any.`);
    const reference = referenceIn(node);
    const symbol = reference && checker.getSymbolAtLocation(reference);
    const target = symbol && original(symbol);
    if (target && !exported.has(target) && !(target.flags & ts.SymbolFlags.TypeParameter)) {
      const isInternal = target.declarations?.some((declaration) => isOwn(declaration.getSourceFile()));
      if (isInternal) problems.add(`${owner} uses ${target.name}, which no entry point exports.`);
    }
    ts.forEachChild(node, (child) => inspect(child, owner));
  };
  for (const symbol of exported) {
    for (const declaration of symbol.declarations ?? []) inspect(declaration, symbol.name);
  }

  const text = sections.flatMap(({ specifier, members }) => [
    `// ==== ${specifier}`,
    ...members.flatMap((member) => print(member, original(member))),
  ]);
  const heading = '// The public API. CI compares it with the build; `npm run api:update` rewrites it.';
  return { report: `${[heading, ...text].join('\n\n')}\n`, problems: [...problems] };
}

function referenceIn(node) {
  if (ts.isTypeReferenceNode(node)) return node.typeName;
  if (ts.isExpressionWithTypeArguments(node)) return node.expression;
  if (ts.isTypeQueryNode(node)) return node.exprName;
  return ts.isImportTypeNode(node) ? node.qualifier : undefined;
}

function print(member, { name, declarations = [], flags }) {
  const notes = [
    member.name !== name && `// Exported as ${member.name}\n`,
    flags & ts.SymbolFlags.Value && member.declarations.some(ts.isTypeOnlyExportDeclaration) && '// As a type only\n',
  ].filter(Boolean);
  return declarations.map((node) => {
    const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
    return notes.join('') + text.replace(/^export (declare )?/, '').replace(/^ *#private;\n/m, '');
  });
}
