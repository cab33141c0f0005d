//! Functions as typed statements: from a graph of jumps to nested Rust. Nothing here knows a grammar.
//!
//! Expressions are opaque text, which no pass reads. What a pass must know of one stands beside it.

mod flow;
mod graph;
mod liveness;
mod simplify;
mod statement;
mod untangle;
mod writer;

pub use graph::{Branch, Graph, PointId};
pub use statement::{Arm, Expr, Pattern, Stmt};
pub use writer::{Locals, block, body};
