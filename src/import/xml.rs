//! The little of XML that GDAL's files need, on `roxmltree`.

use roxmltree::{Document, Node};

use super::{ImportError, refuse};

/// The parser recurses, so deeper text could overflow the stack.
const MAX_DEPTH: usize = 64;

/// `what` names the text in an error.
pub fn parse<'a>(text: &'a str, what: &'static str) -> Result<Document<'a>, ImportError> {
    if depth(text) > MAX_DEPTH {
        refuse!("this {what} is nested more than {MAX_DEPTH} deep");
    }
    Document::parse(text.trim()).map_err(ImportError::damaged(what))
}

/// A bound on how deep the elements are nested. What only looks like an end, in a comment or an
/// attribute, must not count as one.
fn depth(text: &str) -> usize {
    let mut open: usize = 0;
    let mut deepest = 0;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        let skip_past = |end| tag.split_once(end).map_or("", |(_, after)| after);
        rest = if tag.starts_with("!--") {
            skip_past("-->")
        } else if tag.starts_with("![") {
            skip_past("]]>")
        } else if tag.starts_with('?') {
            skip_past("?>")
        } else if tag.starts_with('/') {
            open = open.saturating_sub(1);
            tag
        } else {
            open += usize::from(!closes_itself(tag));
            tag
        };
        deepest = deepest.max(open);
    }
    deepest
}

/// Whether the tag at the start of `text` ends in `/>`.
fn closes_itself(text: &str) -> bool {
    let mut quote = None;
    let ends_tag = |character: char| {
        match quote {
            None if matches!(character, '"' | '\'') => quote = Some(character),
            Some(opening) if opening == character => quote = None,
            _ => {}
        }
        character == '<' || (quote.is_none() && character == '>')
    };
    text.split(ends_tag)
        .next()
        .is_some_and(|tag| tag.ends_with('/'))
}

pub fn child<'a, 'b>(parent: Node<'a, 'b>, name: &str) -> Option<Node<'a, 'b>> {
    parent.children().find(|node| node.has_tag_name(name))
}

/// The text in the first child of this name, unless that is blank.
pub fn child_text<'a>(parent: Node<'a, '_>, name: &str) -> Option<&'a str> {
    let text = child(parent, name)?.text()?.trim();
    (!text.is_empty()).then_some(text)
}

/// As [`child_text`]. It is an error if that is there and is no number.
pub fn number(parent: Node, name: &str) -> Result<Option<f64>, ImportError> {
    match child_text(parent, name).map(|text| (text, text.parse())) {
        None => Ok(None),
        Some((_, Ok(number))) => Ok(Some(number)),
        Some((text, Err(_))) => refuse!("its {name} is \"{text:.40}\", not a number"),
    }
}
