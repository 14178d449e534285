// Checks that the pages' imports point down their layers, and never round in a circle:
//
//   node --import tsx scripts/lib/web-layers.ts [folder]

import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "svelte/compiler";
import ts from "typescript";

/** Top to bottom. Each is a folder. */
const LAYERS = ["pages", "screens", "state", "protocol", "hub"];
const LOWEST_WITH_COMPONENTS = "screens";
const LOWEST_WITH_SVELTE = "state";
/** An import may leave these out. */
const IMPLIED_ENDINGS = ["", ".ts", "/index.ts"];

interface Import {
  /** As the file writes it. */
  specifier: string;
  /** The file that it leads to, from the root. A package has none. */
  target: string | undefined;
}

/** Each source file's imports, by its path from the root. */
type Graph = Map<string, Import[]>;

const root = process.argv[2] ?? fileURLToPath(new URL("../../src/web/src", import.meta.url));
const graph = readGraph(root);
const problems = [...graph].flatMap(([file, imports]) => layerProblems(file, imports)).concat(circles(graph));
if (graph.size === 0) problems.push(`${root} holds no .ts or .svelte file`);

for (const problem of problems) console.error(problem);
if (problems.length > 0) process.exitCode = 1;
else console.log(`${graph.size} files keep to the layers ${LAYERS.join(" > ")}`);

function readGraph(root: string): Graph {
  const paths = readdirSync(root, { recursive: true, encoding: "utf8" });
  const sources = new Set(paths.filter((path) => path.endsWith(".ts") || path.endsWith(".svelte")).sort());
  const graph: Graph = new Map();
  for (const file of sources) {
    const text = readFileSync(join(root, file), "utf8");
    const specifiers = file.endsWith(".svelte") ? specifiersInComponent(text, file) : specifiersInModule(text);
    graph.set(
      file,
      specifiers.map((specifier) => ({ specifier, target: resolve(specifier, file, sources) })),
    );
  }
  return graph;
}

/** Static, dynamic and type-only imports, and re-exports. */
function specifiersInModule(text: string): string[] {
  const specifiers: string[] = [];
  const visit = (node: ts.Node): void => {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier)) specifiers.push(specifier.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("module.ts", text, ts.ScriptTarget.Latest));
  return specifiers;
}

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) return node.arguments[0];
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal;
  return undefined;
}

/** Those of both scripts, and any `import()` in the markup. */
function specifiersInComponent(text: string, filename: string): string[] {
  const { module, instance, fragment } = parse(text, { filename, modern: true });
  const code = [module?.content, instance?.content, ...importCallsIn(fragment)].filter(hasPlace);
  return code.flatMap(({ start, end }) => specifiersInModule(text.slice(start, end)));
}

function importCallsIn(node: unknown): unknown[] {
  if (typeof node !== "object" || node === null) return [];
  if ("type" in node && node.type === "ImportExpression") return [node];
  return Object.values(node).flatMap(importCallsIn);
}

function hasPlace(node: unknown): node is { start: number; end: number } {
  return typeof node === "object" && node !== null && "start" in node && "end" in node;
}

function resolve(specifier: string, importer: string, sources: Set<string>): string | undefined {
  if (!specifier.startsWith(".")) return undefined;
  const path = posix.join(posix.dirname(importer), specifier);
  const spellings = [...IMPLIED_ENDINGS.map((ending) => path + ending), path.replace(/\.js$/, ".ts")];
  return spellings.find((spelling) => sources.has(spelling)) ?? path;
}

function layerProblems(file: string, imports: Import[]): string[] {
  const layer = layerOf(file);
  if (!layer) return [`${file} is in no layer: move it into one of ${LAYERS.join(", ")}`];

  const problems: string[] = [];
  const mayUseSvelte = !isAbove(LOWEST_WITH_SVELTE, layer);
  if (file.endsWith(".svelte") && isAbove(LOWEST_WITH_COMPONENTS, layer)) {
    problems.push(`${file} is a component, which ${layer} must not hold`);
  }
  if (file.endsWith(".svelte.ts") && !mayUseSvelte)
    problems.push(`${file} is reactive state, which ${layer} must not hold`);
  for (const { specifier, target } of imports) {
    const targetLayer = target && layerOf(target);
    const isSvelte = specifier.split("/")[0] === "svelte";
    if (targetLayer && isAbove(targetLayer, layer)) {
      problems.push(`${file} imports "${specifier}", which points up from ${layer} to ${targetLayer}`);
    }
    if (isSvelte && !mayUseSvelte) problems.push(`${file} imports "${specifier}", which ${layer} must not use`);
  }
  return problems;
}

function layerOf(path: string): string | undefined {
  return LAYERS.find((layer) => path.startsWith(`${layer}/`));
}

function isAbove(layer: string, other: string): boolean {
  return LAYERS.indexOf(layer) < LAYERS.indexOf(other);
}

/** A depth-first walk. An import of a file that is still on the trail closes a circle. */
function circles(graph: Graph): string[] {
  const problems: string[] = [];
  const visited = new Set<string>();
  const walk = (file: string, trail: string[]): void => {
    if (visited.has(file)) return;
    visited.add(file);
    for (const { specifier, target } of graph.get(file) ?? []) {
      if (target === undefined) continue;
      if (trail.includes(target)) {
        const circle = [...trail.slice(trail.indexOf(target)), target];
        problems.push(`${file} imports "${specifier}", which closes a circle: ${circle.join(" -> ")}`);
      }
      walk(target, [...trail, target]);
    }
  };
  for (const file of graph.keys()) walk(file, [file]);
  return problems;
}
