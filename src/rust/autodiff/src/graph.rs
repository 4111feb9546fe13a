//! An expression graph that folds what is known and never holds the same node twice.

use rustc_hash::FxHashMap;

pub(crate) type Id = u32;
pub(crate) const ZERO: Id = 0;
pub(crate) const ONE: Id = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Unary {
    Recip,
    Exp,
    Ln,
    Logistic,
    /// The identity, with its derivative taken as zero.
    Frozen,
}

impl Unary {
    fn apply(self, x: f64) -> f64 {
        match self {
            Self::Recip => x.recip(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Logistic => (1.0 + (-x).exp()).recip(),
            Self::Frozen => x,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// The bits of one number per instance, or of a single number that serves them all.
    Data(Box<[u64]>),
    Input(usize),
    /// An input that derivatives treat as a constant.
    Weight(usize),
    Unary(Unary, Id),
    /// A sum of products, which is all the arithmetic there is.
    Dot(Box<[(Id, Id)]>),
}

#[derive(Clone)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    active: Vec<bool>,
    known: FxHashMap<Node, Id>,
}

impl Graph {
    pub fn new() -> Self {
        let mut graph = Self { nodes: Vec::new(), active: Vec::new(), known: FxHashMap::default() };
        graph.constant(0.0);
        graph.constant(1.0);
        graph
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    /// Whether the node has derivatives.
    pub fn is_active(&self, id: Id) -> bool {
        self.active[id as usize]
    }

    pub fn is_data(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Data(_))
    }

    pub fn data_at(&self, id: Id, instance: usize) -> f64 {
        match self.node(id) {
            Node::Data(bits) => f64::from_bits(bits[instance.min(bits.len() - 1)]),
            _ => unreachable!("only data have a value before a run"),
        }
    }

    /// 1 for a constant, else the number of instances.
    pub fn data_len(&self, id: Id) -> usize {
        match self.node(id) {
            Node::Data(bits) => bits.len(),
            _ => 0,
        }
    }

    pub fn intern(&mut self, node: Node) -> Id {
        if let Some(&id) = self.known.get(&node) {
            return id;
        }
        self.active.push(match &node {
            Node::Input(_) => true,
            Node::Data(_) | Node::Weight(_) | Node::Unary(Unary::Frozen, _) => false,
            Node::Unary(_, x) => self.is_active(*x),
            Node::Dot(terms) => terms.iter().any(|&(a, b)| self.is_active(a) || self.is_active(b)),
        });
        let id = self.nodes.len() as Id;
        self.nodes.push(node.clone());
        self.known.insert(node, id);
        id
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.data([value])
    }

    pub fn data(&mut self, values: impl IntoIterator<Item = f64>) -> Id {
        // Adding zero turns -0 into 0, so that it folds away too.
        let mut bits: Vec<u64> = values.into_iter().map(|x| (x + 0.0).to_bits()).collect();
        if bits.iter().all(|&b| b == bits[0]) {
            bits.resize(1, 0);
        }
        self.intern(Node::Data(bits.into()))
    }

    pub fn unary(&mut self, function: Unary, x: Id) -> Id {
        if !self.is_data(x) {
            return self.intern(Node::Unary(function, x));
        }
        let values: Vec<f64> =
            (0..self.data_len(x)).map(|i| function.apply(self.data_at(x, i))).collect();
        self.data(values)
    }

    pub fn product(&mut self, a: Id, b: Id) -> Id {
        self.dot([(a, b)])
    }

    /// The sum of the products. In each pair that is kept, data come first.
    pub fn dot(&mut self, terms: impl IntoIterator<Item = (Id, Id)>) -> Id {
        let (mut known, mut kept) = (Vec::new(), Vec::new());
        for (a, b) in terms.into_iter().filter(|&(a, b)| a != ZERO && b != ZERO) {
            match (self.is_data(a), self.is_data(b)) {
                (true, true) => known.push((a, b)),
                (true, false) => kept.push((a, b)),
                (false, true) => kept.push((b, a)),
                (false, false) => kept.push((a.min(b), a.max(b))),
            }
        }
        let known = self.fold(&known);
        if known != ZERO {
            kept.push((ONE, known));
        }
        match kept[..] {
            [] => ZERO,
            [(ONE, only)] => only,
            _ => self.intern(Node::Dot(kept.into())),
        }
    }

    fn fold(&mut self, terms: &[(Id, Id)]) -> Id {
        match *terms {
            [] => return ZERO,
            [(ONE, only)] | [(only, ONE)] => return only,
            _ => {}
        }
        let len = terms.iter().map(|&(a, b)| self.data_len(a).max(self.data_len(b))).max();
        let values: Vec<f64> = (0..len.unwrap_or(1))
            .map(|i| terms.iter().map(|&(a, b)| self.data_at(a, i) * self.data_at(b, i)).sum())
            .collect();
        self.data(values)
    }
}
