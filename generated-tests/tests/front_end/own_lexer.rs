//! `%lexer extern`, with `%generic`.

crate::for_each!(lexed lexed_lr lexed_any => {
    use spec::{Fault, Line, Name, tokens};

    fn name(text: &str) -> Name {
        Name(text.to_owned())
    }

    #[test]
    fn payloads_are_the_values_and_guards_see_the_token() {
        let lines = spec::parse_tokens::<i32, _>(tokens("a = 1 - (2 + 3); f(4, 5); stop;")).unwrap();
        assert_eq!(lines, [Line::Set(name("a"), -4), Line::Call(name("f"), vec![4, 5]), Line::Stop]);
        assert_eq!(spec::sum::parse_tokens(tokens("1 + 2")), Ok(3.0));
    }

    #[test]
    fn errors_stand_at_the_tokens_bytes() {
        let error = |input| spec::parse_tokens::<u8, _>(tokens(input)).unwrap_err();
        assert_eq!(error("a  =  bc;").to_string(), "byte 6: expected '(' or a number, found a name");
        assert_eq!(error("a  =  bc;").span(), 6..8);
        assert!(error("a =\n bc;").render("f", "a =\n bc;").starts_with("f:2:2: expected"));
        assert!(error("a = !").message().ends_with("found a token that the grammar does not have"));
        assert!(error("a = (1").is_incomplete() && !error("a = ;").is_incomplete());
        assert_eq!((error("a = 1 + 300;").user(), error("a = 1 + 300;").span()), (Some(&Fault::NoNumber), 8..11));
        assert_eq!(error("a = 1 ? 2;").user(), Some(&Fault::Stray));
        assert_eq!(error("a = ; ?").user(), None);
    }

    #[test]
    fn recovery_reads_on_after_errors_of_the_lexer_the_syntax_and_the_code() {
        let (lines, errors) = spec::parse_all_tokens::<u8, _>(tokens("a = ?? 1; b = ; c = 300; d = 4; e(5"));
        let [a, b, c, e] = [0..9, 10..15, 16..24, 32..35].map(Line::Invalid);
        assert_eq!(lines.unwrap(), [a, b, c, Line::Set(name("d"), 4), e]);
        let faults = Vec::from_iter(errors.iter().map(|error| error.user()));
        assert_eq!(faults, [Some(&Fault::Stray), Some(&Fault::Stray), None, Some(&Fault::NoNumber), None]);
    }

    #[test]
    fn a_lexer_that_fails_for_ever_is_given_up() {
        let stuck = || std::iter::repeat(Fault::Stray).map(Err);
        assert_eq!(spec::parse_tokens::<u8, _>(stuck()).unwrap_err().user(), Some(&Fault::Stray));
        assert_eq!(spec::parse_all_tokens::<u8, _>(stuck()).1.len(), 64);
    }
});
