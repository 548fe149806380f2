// Prints one line for each way to call the package, as client/README.md describes.
import { join } from "node:path";
import ts from "typescript";

const entry = join(process.argv[2] ?? ".", "src/index.ts");
const program = ts.createProgram([entry], {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2022,
  types: [],
});
const checker = program.getTypeChecker();

function exported(): ts.Symbol[] {
  const file = program.getSourceFile(entry);
  const module = file && checker.getSymbolAtLocation(file);
  if (!module) throw new Error(`${entry} is not a module`);
  return checker.getExportsOfModule(module);
}

/** Yields each count of arguments that a function takes. */
function* calls(name: string, declaration: ts.SignatureDeclaration): Generator<string> {
  const required = declaration.parameters.filter((each) => !checker.isOptionalParameter(each));
  for (let count = required.length; count <= declaration.parameters.length; count++) {
    yield `${name}/${String(count)}`;
  }
}

function* lines(name: string, symbol: ts.Symbol): Generator<string> {
  const declarations = symbol.declarations ?? [];
  // The messages follow from the protos, which buf compares.
  if (declarations.some((each) => each.getSourceFile().fileName.includes("/src/gen/"))) {
    if (name.endsWith("Service")) yield name;
    return;
  }
  yield name;
  for (const declaration of declarations.filter(ts.isFunctionLike)) {
    yield* calls(name, declaration);
  }
  for (const member of symbol.members?.values() ?? []) {
    const isPublic = !member.name.startsWith("#") && !(member.flags & ts.SymbolFlags.TypeParameter);
    if (isPublic) yield* lines(`${name}.${member.name}`, member);
  }
}

for (const symbol of exported()) {
  const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  for (const line of lines(symbol.name, target)) console.log(line);
}
