//! Guards that depend on actions.

crate::for_each!(typedefs typedefs_lr typedefs_inlined => {
    const VALID: &str = "a * b + c ; typedef a ; a * * b ; { typedef b ; b c ; } b + b ; a b ;";

    #[test]
    fn every_mode_accepts_the_same() {
        let scopes = spec::Scopes::default;
        assert_eq!(spec::parse(VALID, &mut scopes()).as_deref(), Ok("etdbed"));
        assert_eq!(spec::validate(VALID, &mut scopes()), Ok(()));
        assert_eq!(spec::parse_tree(VALID, &mut scopes()).1, []);
        assert_eq!(spec::parse_all(VALID, &mut scopes()), (Some("etdbed".to_owned()), Vec::new()));
    }

    #[test]
    fn names_count_that_are_declared_behind_a_mistake_and_each_is_declared_once() {
        let input = "typedef a; x + ; typedef b; b c; a + ; { typedef c; c d; } c + d; b e;";
        let (mut for_values, mut for_tree) = (spec::Scopes::default(), spec::Scopes::default());
        let (value, errors) = spec::parse_all(input, &mut for_values);
        assert_eq!((value.as_deref(), errors.len()), (Some("t?td?bed"), 2));
        let (tree, same) = spec::parse_tree(input, &mut for_tree);
        assert_eq!((tree.text(), same), (input, errors));
        assert_eq!((for_values.declared, for_tree.declared), (3, 3));
    }

    #[test]
    fn the_first_error_is_the_same_in_every_mode() {
        for seed in 0..500 {
            let input = crate::salvage::damaged(VALID, &["typedef", "a", "b", "*", "+", ";", "{", "}", "?"], seed);
            let first = spec::parse(&input, &mut spec::Scopes::default()).err();
            assert_eq!(spec::validate(&input, &mut spec::Scopes::default()).err(), first, "{input}");
            assert_eq!(spec::parse_tree(&input, &mut spec::Scopes::default()).1.first(), first.as_ref(), "{input}");
            assert_eq!(spec::parse_all(&input, &mut spec::Scopes::default()).1.first(), first.as_ref(), "{input}");
        }
    }
});
