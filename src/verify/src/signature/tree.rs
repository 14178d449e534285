//! Reading hash trees. `ic-certification`'s own lookup stops at an empty node, which a well-formed
//! tree may hold anywhere.

use ic_certification::HashTreeNode as Node;

pub fn subtree<'a>(tree: &'a Node, path: &[&[u8]]) -> Option<&'a Node> {
    path.iter().try_fold(tree, |node, label| child(node, &mut |found, _| found == *label))
}

pub fn leaf<'a>(tree: &'a Node, path: &[&[u8]]) -> Option<&'a [u8]> {
    match subtree(tree, path)? {
        Node::Leaf(value) => Some(value),
        _ => None,
    }
}

/// The first subtree, one label down, that fits.
pub fn child<'a>(node: &'a Node, fits: &mut impl FnMut(&[u8], &Node) -> bool) -> Option<&'a Node> {
    match node {
        Node::Fork(pair) => child(&pair.0, fits).or_else(|| child(&pair.1, fits)),
        Node::Labeled(label, below) if fits(label.as_bytes(), below) => Some(below),
        _ => None,
    }
}

/// Labels rise strictly at each level, and no leaf stands beside anything.
pub fn is_well_formed(tree: &Node) -> bool {
    fn level<'a>(node: &'a Node, last: &mut Option<&'a [u8]>) -> bool {
        match node {
            Node::Empty() | Node::Pruned(_) => true,
            Node::Leaf(_) => false,
            Node::Fork(pair) => level(&pair.0, last) && level(&pair.1, last),
            Node::Labeled(label, below) => {
                last.replace(label.as_bytes()) < Some(label.as_bytes()) && is_well_formed(below)
            }
        }
    }
    matches!(tree, Node::Leaf(_)) || level(tree, &mut None)
}
