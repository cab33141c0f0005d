//! The layout by examples, and what must hold of it on the specs of the repository and on random ones.

use std::path::{Path, PathBuf};

use super::format;
use crate::base::diagnostic::{Code, Source};
use crate::read::spec::{self, tree::Tree};
use crate::tools::properties::harness::seeds;
use crate::tools::properties::specs::{Features, Random, Spec};
use crate::translator::with_large_stack;

fn laid_out(text: &str) -> String {
    format(&Source::new("a.rtf", text)).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

/// What the generator reads, without its places. `None` after a mistake of syntax.
fn meaning(text: &str) -> Option<String> {
    let (spec, errors) = spec::parse(&Source::new("a.rtf", text));
    let shown = format!("{spec:?}");
    let parts = shown.split("Span { start: ");
    errors
        .is_empty()
        .then(|| parts.map(|part| part.trim_start_matches(|c| "0123456789, end:".contains(c))).collect())
}

/// Gives whether the text is a spec at all.
fn holds(text: &str) -> bool {
    let Some(old) = meaning(text) else { return false };
    let new = laid_out(text);
    let printed = |text: &str| text.split_whitespace().collect::<String>();
    let (mut old_characters, mut new_characters) = (Vec::from(printed(text)), Vec::from(printed(&new)));
    old_characters.sort_unstable();
    new_characters.sort_unstable();
    assert!(old_characters == new_characters, "text is lost:\n{text}\n{new}");
    let comments = |text: &str| {
        Vec::from_iter(Tree::of(text).comments.iter().map(|span| text[span.start..span.end].to_owned()))
    };
    assert_eq!(comments(&new), comments(text));
    assert!(meaning(&new) == Some(old), "the grammar differs:\n{text}\n{new}");
    let again = laid_out(&new);
    assert!(again == new, "a second run differs:\n{text}\n----\n{new}\n----\n{again}");
    true
}

#[track_caller]
fn gives(text: &str, expected: &str) {
    assert_eq!(laid_out(text), expected.strip_prefix('\n').unwrap_or(expected));
    assert!(holds(text));
}

#[test]
fn white_space_is_made_uniform() {
    gives("", "");
    gives("\n\n  // alone", "// alone\n");
    gives(
        "%token  N\t\"a\"=/a/->push ( m ) , pop ;s=mut  x : @ N**','( a|b ) *l ! ( a , b )=>f ( x , 1 );\n\n\n%tree ;",
        "%token N \"a\" = /a/ -> push(m), pop;\ns = mut x:@N ** ',' (a | b)* l!(a, b) => f(x, 1) ;\n\n%tree;\n",
    );
    gives("l ! (x)->Vec< x >=& {a}x %prec  P=>{ b }|;", "l!(x) -> Vec< x > = &{a} x %prec P => { b } | ;\n");
    gives(
        "%filter f{%filter g='g';t=$a : @T n:%fresh T\n==n=>into(c,$a n);u=T=>T;}",
        "%filter f {\n    %filter g = 'g';\n    t = $a:@T n:%fresh T == n => into(c, $a n) ;\n    u = T                     => T ;\n}\n",
    );
    gives("%mode m{\n\n%skip/a/;// b\n// c\n\n};", "%mode m {\n    %skip /a/; // b\n    // c\n};\n");
}

#[test]
fn alternatives_and_arrows_are_aligned() {
    gives(
        "e = a:e '+' b:e => b a | '世界' => 'x' | N ;\nshort = a => a ;\nlonger = a b => b ;\n\nc = d => d ;",
        "
e = a:e '+' b:e => b a
  | '世界'      => 'x'
  | N ;
short = a    => a ;
longer = a b => b ;

c = d => d ;
",
    );
    gives(
        "s ::=\n a b | // first\n c\n d (e=>f|\ng h=>i)* =>\n j\n k // last\n;",
        "
s
    ::= a b // first
      | c
        d ( e   => f
          | g h => i )*
        => j
           k ; // last
",
    );
}

#[test]
fn long_lines_are_wrapped() {
    let words = |between: &str| Vec::from_iter((10..30).map(|at| format!("'word{at}'"))).join(between);
    for text in [
        format!("s = {} ;", words(" ")),
        format!("s = a ({})* ;", words("|")),
        format!("%left {};", words(" ")),
    ] {
        let lines = Vec::from_iter(laid_out(&text).lines().map(str::len));
        assert!(lines.len() <= 4 && lines.iter().all(|&width| width <= 110), "{}", laid_out(&text));
        assert!(holds(&text));
    }
}

#[test]
fn a_list_with_one_full_line_is_filled_anew_from_there() {
    let [a, b] = ["a", "b"].map(|letter| letter.repeat(52));
    gives(&format!("s = x\n| {a} | {b} | y\n| z ;"), &format!("s = x\n  | {a}\n  | {b} | y | z ;\n"));
    gives("s = ( => x) ;", "s = (=> x) ;\n");
}

#[test]
fn the_notation_of_the_paper_and_rust_code_stay() {
    gives(
        "<E>=<T>('+'<T>[+])*[;]\n<T> ::= 'a'+ +\n 'b'[;]",
        "<E> = <T> ('+' <T> [+])* [;]\n<T> ::= 'a'+\n      + 'b' [;]\n",
    );
    gives(
        "%rust{\n\tfn  a( ){ }  \n}\ns=a{ b  (\n) };",
        "%rust {\n\tfn  a( ){ }  \n}\ns = a { b  (\n) } ;\n",
    );
    gives("s = a * * b + +c /**/ +d ;", "s = a* * b+ +c /**/ +d ;\n");
}

#[test]
fn a_mistake_of_syntax_is_reported() {
    let errors = format(&Source::new("a.rtf", "s = a\nt = (b ;")).unwrap_err();
    assert_eq!(Vec::from_iter(errors.iter().map(|error| error.code)), [Code::Syntax; 2]);
}

fn specs_under(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let is_built = ["target", "node_modules", "corpus", ".git"].iter().any(|name| path.ends_with(name));
        if path.is_dir() && !is_built {
            specs_under(&path, found);
        } else if path.extension().is_some_and(|ending| ending == "rtf") {
            found.push(path);
        }
    }
}

/// With other white space and comments between some of its tokens.
fn scrambled(text: &str, random: &mut Random) -> String {
    let wide = format!(" /* {} */ ", "x".repeat(random.below(70)));
    let gaps = ["", " ", "\t ", "\n", "\n\n\n  ", " // a\n", "\n// b\n\n", "/*c*/", "\n/* d\n */ ", &wide];
    let (mut scrambled, mut copied, percent) = (String::new(), 0, random.pick(&[2, 10, 40]));
    for leaf in Tree::of(text).definitions.iter().flat_map(|definition| definition.leaves()) {
        // Space around a `+` has a meaning.
        let is_free = leaf.text(text) != "+" && !scrambled.ends_with('+');
        scrambled += &text[copied..leaf.span.start];
        scrambled += if is_free && random.chance(percent) { random.pick(&gaps) } else { "" };
        scrambled += leaf.text(text);
        copied = leaf.span.end;
    }
    scrambled + &text[copied..]
}

#[test]
fn every_spec_of_the_repository_keeps_its_grammar_and_its_comments() {
    let mut paths = Vec::new();
    specs_under(Path::new(env!("CARGO_MANIFEST_DIR")), &mut paths);
    paths.sort();
    let is_sound = |(seed, path): &(u64, &PathBuf)| {
        let Ok(source) = spec::decode("a.rtf", &std::fs::read(path).unwrap()) else { return false };
        holds(&source.text) && holds(&scrambled(&source.text, &mut Random::new(*seed)))
    };
    let sound = with_large_stack(|| (0..).zip(&paths).filter(is_sound).count()).unwrap();
    assert!(sound > 200, "{sound}");
}

#[test]
fn random_specs_keep_their_grammar_and_their_comments() {
    for seed in seeds(200) {
        let mut random = Random::new(seed);
        let longer = format!("'{}a'", "a".repeat(random.below(40)));
        let text = Spec::new(seed, Features::ALL).text.replace("'a'", &longer);
        assert!(holds(&text), "{text}");
        assert!(holds(&scrambled(&text, &mut random)), "{seed}");
    }
}
