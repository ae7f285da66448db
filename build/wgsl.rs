//! Shortens the names that a WGSL module declares, and drops its white space, without parsing it.
//! Entry points and `override` constants keep their names, since pipelines ask for them by those.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The words that a declared name follows. Fields and parameters are followed by a colon instead.
const DECLARING: [&str; 5] = ["const", "fn", "let", "struct", "var"];
/// A name that is not longer than this might also be a swizzle, and would gain little.
const LONGEST_KEPT: usize = 4;

/// `source` must have no comments.
pub fn minified(source: &str) -> String {
    let tokens = tokens_of(source);
    let short_names = short_names(&tokens);
    let mut text = String::new();
    for (index, &token) in tokens.iter().enumerate() {
        // The name of an attribute or a built-in value may also be one of ours, as `position` is.
        let is_builtin = matches!(tokens[..index], [.., "@"] | [.., "builtin", "("]);
        let short = short_names.get(token).filter(|_| !is_builtin);
        let token = short.map_or(token, String::as_str);
        if text
            .chars()
            .last()
            .is_some_and(|last| would_join(last, token))
        {
            text.push(' ');
        }
        text += token;
    }
    text
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn is_in_operator(letter: char) -> bool {
    "+-*/<>=!&|^%".contains(letter)
}

fn would_join(last: char, token: &str) -> bool {
    let kinds = [is_in_word, is_in_operator];
    kinds
        .iter()
        .any(|is_kind| is_kind(last) && token.starts_with(is_kind))
}

/// Words, runs of operator signs, and single other signs. A number is cut at its point and at the
/// sign of its exponent, and is joined again without spaces.
fn tokens_of(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = rest
            .find(|letter| !would_join(letter, rest))
            .unwrap_or(rest.len());
        let (token, after) = rest.split_at(length.max(first.len_utf8()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

/// The most used names get the shortest.
fn short_names<'a>(tokens: &[&'a str]) -> BTreeMap<&'a str, String> {
    let mut declared = BTreeSet::new();
    let mut kept = BTreeSet::new();
    for window in tokens.windows(4) {
        match *window {
            ["override", name, ..] | ["@", "vertex" | "fragment", "fn", name] => kept.insert(name),
            [word, name, ..] if DECLARING.contains(&word) => declared.insert(name),
            // A constant of a `case` is followed by a colon too, and is declared anyway.
            [name, ":", ..] if name != "default" => declared.insert(name),
            _ => false,
        };
    }
    // A variable may be named after a built-in function, which is called elsewhere.
    for pair in tokens.windows(2) {
        let is_own = |kind| tokens.windows(2).any(|other| other == [kind, pair[0]]);
        if pair[1] == "(" && declared.contains(pair[0]) && !is_own("fn") && !is_own("struct") {
            kept.insert(pair[0]);
        }
    }

    let mut names: Vec<&str> = declared.difference(&kept).copied().collect();
    names.retain(|name| name.len() > LONGEST_KEPT);
    names.sort_by_cached_key(|name| Reverse(tokens.iter().filter(|&token| token == name).count()));
    let unused = (0..)
        .map(nth_name)
        .filter(|name| !tokens.contains(&name.as_str()));
    names.into_iter().zip(unused).collect()
}

/// A to Z, and then Aa, Ba and so on. No keyword starts with a capital and is so short.
fn nth_name(number: usize) -> String {
    let mut name = String::from(char::from(b'A' + (number % 26) as u8));
    let mut rest = number / 26;
    while rest > 0 {
        name.push(char::from(b'a' + ((rest - 1) % 26) as u8));
        rest = (rest - 1) / 26;
    }
    name
}
