//! Turning the needed part of a graph into a [`Program`].

use crate::graph::{Graph, Id, Node, ONE};
use crate::program::{Operation, Program, Run};

struct Instruction {
    id: Id,
    operation: Operation,
    operands: Vec<(Id, Id)>,
}

fn operands(node: &Node) -> Vec<(Id, Id)> {
    match node {
        Node::Dot(terms) => terms.to_vec(),
        Node::Unary(_, x) => vec![(ONE, *x)],
        _ => Vec::new(),
    }
}

fn count_uses(graph: &Graph, outputs: &[Id]) -> Vec<u32> {
    let mut uses = vec![0; graph.len()];
    // An output counts twice, so that it is never merged into its user.
    outputs.iter().for_each(|&id| uses[id as usize] += 2);
    for id in (0..graph.len()).rev() {
        if uses[id] > 0 {
            for (a, b) in operands(graph.node(id as Id)) {
                uses[a as usize] += 1;
                uses[b as usize] += 1;
            }
        }
    }
    uses
}

/// The instructions, with each sum that is only added to another merged into it.
fn instructions(graph: &Graph, uses: &[u32]) -> Vec<Instruction> {
    let mut made: Vec<Option<Instruction>> = (0..graph.len()).map(|_| None).collect();
    for id in (0..graph.len() as Id).filter(|&id| uses[id as usize] > 0) {
        let node = graph.node(id);
        let (operation, operands) = match node {
            Node::Unary(function, _) => (Operation::Unary(*function), operands(node)),
            Node::Dot(terms) => {
                let mut merged = Vec::with_capacity(terms.len());
                for &(a, b) in terms {
                    let is_private_sum =
                        a == ONE && uses[b as usize] == 1 && matches!(graph.node(b), Node::Dot(_));
                    match made[b as usize].take_if(|_| is_private_sum) {
                        Some(inner) => merged.extend(inner.operands),
                        None => merged.push((a, b)),
                    }
                }
                merged.sort_by_key(|&(a, _)| !graph.is_data(a));
                let scaled = merged.partition_point(|&(a, _)| graph.is_data(a));
                (Operation::Dot { width: merged.len(), scaled }, merged)
            }
            _ => continue,
        };
        made[id as usize] = Some(Instruction { id, operation, operands });
    }
    made.into_iter().flatten().collect()
}

/// Sorts by depth and then by kind, so that like instructions form runs without branches.
/// Returns each node's depth.
fn sort_into_runs(graph: &Graph, instructions: &mut [Instruction]) -> Vec<u32> {
    let mut depth = vec![0; graph.len()];
    for instruction in instructions.iter() {
        let below =
            instruction.operands.iter().map(|&(a, b)| depth[a as usize].max(depth[b as usize]));
        depth[instruction.id as usize] = below.max().unwrap_or(0) + 1;
    }
    instructions.sort_by_key(|i| (depth[i.id as usize], i.operation));
    depth
}

/// Compiles the outputs. Also returns the data nodes, in the order of their slots.
pub(crate) fn compile(
    graph: &Graph,
    outputs: &[Id],
    n_inputs: usize,
    n_weights: usize,
) -> (Program, Vec<Id>) {
    let uses = count_uses(graph, outputs);
    let mut instructions = instructions(graph, &uses);
    let depth = sort_into_runs(graph, &mut instructions);

    let used = || (0..graph.len() as Id).filter(|&id| uses[id as usize] > 0);
    let data: Vec<Id> = used().filter(|&id| graph.is_data(id)).collect();
    let first_result = data.len() + n_inputs + n_weights;
    let mut slot = vec![0; graph.len()];
    data.iter().enumerate().for_each(|(position, &id)| slot[id as usize] = position);
    for id in used() {
        match *graph.node(id) {
            Node::Input(index) => slot[id as usize] = data.len() + index,
            Node::Weight(index) => slot[id as usize] = data.len() + n_inputs + index,
            _ => {}
        }
    }
    for (position, instruction) in instructions.iter().enumerate() {
        slot[instruction.id as usize] = first_result + position;
    }

    let key = |i: &Instruction| (depth[i.id as usize], i.operation);
    let runs = instructions.chunk_by(|a, b| key(a) == key(b)).map(|same| Run {
        operation: same[0].operation,
        results: same.iter().map(|instruction| slot[instruction.id as usize] as u32).collect(),
        operands: same
            .iter()
            .flat_map(|instruction| &instruction.operands)
            .map(|&(a, b)| [slot[a as usize] as u32, slot[b as usize] as u32])
            .collect(),
    });
    let program = Program {
        runs: runs.collect(),
        inputs: data.len()..data.len() + n_inputs,
        weights: data.len() + n_inputs..first_result,
        outputs: outputs.iter().map(|&id| slot[id as usize]).collect(),
        n_slots: first_result + instructions.len(),
    };
    (program, data)
}
