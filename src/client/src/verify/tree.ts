import { sha256 } from "@noble/hashes/sha2";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { compare, equal, inDomain } from "./bytes.js";
import { asArray, asBytes, type Cbor } from "./cbor.js";

export type Tree =
  | { kind: "empty" }
  | { kind: "fork"; left: Tree; right: Tree }
  | { kind: "labeled"; label: Uint8Array; below: Tree }
  | { kind: "leaf"; value: Uint8Array }
  | { kind: "pruned"; hash: Uint8Array };

type Path = (string | Uint8Array)[];

/** Throws unless the value is a hash tree. */
export function readTree(value: Cbor | undefined): Tree {
  const [tag, first, second] = asArray(value);
  const { length } = asArray(value);
  if (tag === 0 && length === 1) return { kind: "empty" };
  if (tag === 1 && length === 3) return { kind: "fork", left: readTree(first), right: readTree(second) };
  if (tag === 2 && length === 3) return { kind: "labeled", label: asBytes(first), below: readTree(second) };
  if (tag === 3 && length === 2) return { kind: "leaf", value: asBytes(first) };
  if (tag === 4 && length === 2 && asBytes(first).length === 32) return { kind: "pruned", hash: asBytes(first) };
  throw new Error("not a hash tree");
}

export function digest(tree: Tree): Uint8Array {
  const hash = (...parts: Uint8Array[]) => sha256(inDomain(`ic-hashtree-${tree.kind}`, concatBytes(...parts)));
  switch (tree.kind) {
    case "empty":
      return hash();
    case "fork":
      return hash(digest(tree.left), digest(tree.right));
    case "labeled":
      return hash(tree.label, digest(tree.below));
    case "leaf":
      return hash(tree.value);
    case "pruned":
      return tree.hash;
  }
}

/** The nodes at one level, without the forks between them. */
export function level(tree: Tree | undefined): Tree[] {
  if (tree === undefined) return [];
  return tree.kind === "fork" ? [...level(tree.left), ...level(tree.right)] : [tree];
}

export function subtree(tree: Tree | undefined, [first, ...rest]: Path): Tree | undefined {
  if (first === undefined) return tree;
  const label = typeof first === "string" ? utf8ToBytes(first) : first;
  const found = level(tree).find((node) => node.kind === "labeled" && equal(node.label, label));
  return found?.kind === "labeled" ? subtree(found.below, rest) : undefined;
}

export function leaf(tree: Tree | undefined, path: Path): Uint8Array | undefined {
  const found = subtree(tree, path);
  return found?.kind === "leaf" ? found.value : undefined;
}

/** Labels rise strictly at each level, and no leaf stands beside anything. */
export function isWellFormed(tree: Tree): boolean {
  if (tree.kind === "leaf") return true;
  let last: Uint8Array | undefined;
  return level(tree).every((node) => {
    if (node.kind !== "labeled") return node.kind !== "leaf";
    const rises = last === undefined || compare(last, node.label) < 0;
    last = node.label;
    return rises && isWellFormed(node.below);
  });
}
