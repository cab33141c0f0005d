//! A spec of any size, shaped like a large command language: many kinds of statement, each with keywords
//! and clauses of its own, over one shared grammar of expressions.

use fastrand::Rng;

const RULES_A_PART: usize = 10;

const SHARED: &str = r#"
%token NAME = /[a-zA-Z_][a-zA-Z_0-9]*/;
%token NUMBER = /[0-9]+(\.[0-9]+)?/;
%token STRING = /"([^"\\\n]|\\.)*"/;
%skip /[ \t\r\n]+/;
%skip /--[^\n]*/;

expression = sum (@('==' | '<' | '>') sum)? ;
sum = product (@('+' | '-') product)* ;
product = atom (@('*' | '/') atom)* ;
atom = @NUMBER | @STRING | path arguments? | @'(' expression @')' ;
arguments = @'(' expression ** @',' @')' ;
path = @NAME ++ @'.' ;
type = path (@'<' type ++ @',' @'>')? ;
assignment = path @'=' expression @';' ;
"#;

pub fn spec(rules: usize) -> String {
    let kinds = rules / RULES_A_PART - 1;
    let mut random = Rng::with_seed(0);
    let statements: Vec<String> = (0..kinds).map(|kind| format!("statement_{kind}")).collect();
    let parts: String = (0..kinds).map(|kind| statement(kind, kinds, &mut random)).collect();
    format!("program = statement* ;\nstatement = {} ;\n{SHARED}{parts}", statements.join(" | "))
}

/// The directive that gives a spec with at least this many kinds of statement this many entry points.
pub fn entry_points(count: usize) -> String {
    let others: Vec<String> = (0..count - 1).map(|kind| format!("statement_{kind}")).collect();
    format!("%start program {};\n", others.join(" "))
}

fn statement(kind: usize, kinds: usize, random: &mut Rng) -> String {
    let (verb, noun) = (keyword(2 * kind), keyword(2 * kind + 1));
    let nested = random.usize(..kinds);
    let mut one_of = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let clauses = one_of(&["*", "+", "?"]);
    let condition = one_of(&["where", "when", "unless", "while"]);
    let preposition = one_of(&["into", "from", "on", "using"]);
    let target = one_of(&["path", "type", "path ++ @','", "@STRING"]);
    let value = one_of(&["expression", "atom", "@(NUMBER | STRING)"]);
    format!(
        "
statement_{kind} = @'{verb}' [ ] head_{kind} clause_{kind}{clauses} (body_{kind} | @';') [\\n] ;
head_{kind} = path parameters_{kind}? ;
parameters_{kind} = @'(' parameter_{kind} ** @',' @')' ;
parameter_{kind} = NAME ':' type => type [ ] NAME ;
clause_{kind} = [ ] (condition_{kind} | options_{kind} | target_{kind}) ;
condition_{kind} = @'{condition}' [ ] expression ;
options_{kind} = @'{noun}' @'[' option_{kind} ++ @',' @']' ;
option_{kind} = @NAME (@'=' {value})? ;
target_{kind} = @'{preposition}' [ ] {target} ;
body_{kind} = @'{{' (statement_{nested} | assignment)* @'}}' ;
"
    )
}

/// A different word for each number.
fn keyword(number: usize) -> String {
    const SYLLABLES: [&str; 12] =
        ["al", "be", "cor", "de", "ex", "fi", "gra", "lo", "mer", "pu", "re", "sta"];
    let syllable = SYLLABLES[number % SYLLABLES.len()];
    match number / SYLLABLES.len() {
        0 => format!("{syllable}te"),
        rest => format!("{syllable}{}", keyword(rest)),
    }
}
