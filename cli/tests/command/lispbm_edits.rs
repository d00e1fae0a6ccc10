//! Edits of LispBM documents that could go wrong without a word.

use serde_json::{Value, json};

use crate::lispbm::{bindings, document, entry, fields, image, try_encode};
use crate::support::{assert_contains, encode, expected, run, sample};

const EXTENSIONS: &str = "lispbm/ext-v38-32.symbols.tsv";

fn with_main(value: &str) -> Value {
    let mut document = document("fan");
    entry(&mut document, "binding", "main")["value"] = json!(value);
    document
}

#[test]
fn the_convention_that_reaches_more_cells_wins() {
    for (name, pointers) in [("tie-6.06", "natives"), ("tie-7.00", "cells")] {
        let env = run(&["lispbm", "env", &image(name), "--json"], b"").json();
        assert_contains(&env, &expected(&format!("lispbm/{name}")));
        assert_eq!(env["pointers"], pointers);
    }
    let mut document = document("tie-6.06");
    fields(&mut document).push(json!({"constant": {"name": "added", "value": "(4 5)"}}));
    assert_eq!(bindings(&document), json!({"a": "(1 2 3)", "added": "(4 5)"}));
}

#[test]
fn a_true_tie_draws_a_warning() {
    // Two cells, `(1)` and `(2)`, and a pointer that is to the first in natives.
    let mut document = document("tie-6.06");
    let heap = &mut document["content"]["heap"]["bytes"];
    *heap = json!(heap.as_str().unwrap().replacen("19000014", "00000000", 1));
    entry(&mut document, "constant", "a")["value"] = json!("(1)");
    let tied = encode(&document);
    run(&["lispbm", "env", "-"], &tied).says(0, "--pointers");
    run(&["decode", "-"], &tied).says(0, "--pointers");
    assert_eq!(run(&["lispbm", "env", "-", "--pointers", "natives"], &tied).stderr, "");
}

#[test]
fn a_misread_constant_is_not_written_back() {
    let mut misread = run(&["decode", &image("tie-6.06"), "--pointers", "cells"], b"").json();
    assert_eq!(entry(&mut misread, "constant", "a")["value"], "(3)");
    misread["content"]["release"] = json!("0.33");
    try_encode(&misread).says(1, "its pointers are not those of this release");

    // A stored document may not say how its heap was read.
    misread["content"]["heap"].as_object_mut().unwrap().remove("pointers").unwrap();
    try_encode(&misread).says(1, "another release's pointers");
    misread["content"]["release"].take();
    assert_eq!(encode(&misread), sample(&image("tie-6.06")));
}

#[test]
fn an_extension_is_called_by_name() {
    let document = with_main("(closure nil (ext-led 1) nil)").to_string();
    let encoded = run(&["encode", "-", "-o", "-", "--symbols", EXTENSIONS], document.as_bytes());
    assert_eq!(encoded.stderr, "");
    let env = run(&["lispbm", "env", "-", "--json"], &encoded.bytes()).json();
    assert_eq!(env["bindings"]["main"], "(closure nil (#<symbol 0x10001> 1) nil)");
}

#[test]
fn a_document_keeps_the_names_that_it_was_decoded_with() {
    let mut document = run(&["decode", &image("ext-v38-32"), "--symbols", EXTENSIONS], b"").json();
    assert_eq!(
        entry(&mut document, "binding", "main")["value"],
        "(closure nil (ext-led (motor-rpm) (quote mode-idle)) nil)"
    );
    assert_eq!(encode(&document), sample(&image("ext-v38-32")));
}

#[test]
fn only_a_name_that_nothing_binds_draws_a_warning() {
    for body in ["(fan-set 40)", "(map fan-set history)", "(let ((a (duty (fan-set)))) a)"] {
        try_encode(&with_main(&format!("(closure nil {body} nil)")))
            .says(0, "nothing binds the new symbol `fan-set`");
    }
    for value in [
        "(idle busy)",
        "(closure (f) (f (quote (idle busy))) nil)",
        "(closure nil (f 1) ((f . car)))",
        "(closure nil (let ((f (lambda (g) (g)))) (f duty)) nil)",
        "(closure nil (match level ((stop (? f)) (f)) (idle 0)) nil)",
        "(closure nil (progn (var f car) (cond ((f 1) 2))) nil)",
        "(closure nil (duty i (+ i 1)) nil)",
        "#1=(closure nil #2=(duty . #2#) ((again . #1#)))",
    ] {
        let encoded = try_encode(&with_main(value));
        assert_eq!((encoded.status, encoded.stderr.as_str()), (0, ""), "{value}");
    }
}

#[test]
fn ids_that_lack_their_0x_are_refused() {
    run(&["lispbm", "env", &image("fan"), "--symbols", "-"], b"10005\tfan-set\n")
        .says(1, "line 1 has an id that seems hexadecimal");
    run(&["lispbm", "env", "-", "--symbols", "-"], &sample(&image("fan")))
        .says(2, "only one input");
}

#[test]
fn a_label_in_a_bare_flat_value_draws_a_warning() {
    let content = json!({"word_size": 32, "value": "(#0=(1 2) #0#)"});
    let encoded = try_encode(&json!({"format": "lispbm-flat", "version": 1, "content": content}));
    encoded.says(0, "a label needs");
    run(&["check", "-", "--word-size", "32"], &encoded.stdout).says(0, "a label needs");
}
