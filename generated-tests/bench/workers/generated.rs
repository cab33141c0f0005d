//! A worker for the generated file that `PARSER` names when this is compiled. It builds each tree and drops it.

mod parser {
    include!(env!("PARSER"));
}
mod serve;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    serve::serve(std::env::args().skip(1), |text| std::hint::black_box(parser::parse_tree(text)).1.is_empty())
}
