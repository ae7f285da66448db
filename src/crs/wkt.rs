//! The syntax of the OGC's well-known text (WKT): a tree of `KEYWORD[value, ...]` elements.
//!
//! It is parsed here because `proj4wkt` tells nothing of names, codes or vertical systems, and
//! refuses the nestings and unclosed brackets that real files have.

use std::fmt;

/// No real system is nested half as deep.
const MAX_DEPTH: usize = 24;

#[derive(Default)]
pub struct Element {
    /// In upper case.
    keyword: String,
    /// Its own texts, numbers and words, with any quotes. They come before its children.
    values: Vec<String>,
    children: Vec<Element>,
}

impl Element {
    /// Returns a nameless element that holds all those of the text, as Esri writes two side by
    /// side.
    pub fn parse(text: &str) -> Option<Self> {
        let mut open = vec![Self::default()];
        let mut word = String::new();
        let mut is_quoted = false;
        for character in text.chars().chain([',']) {
            is_quoted ^= character == '"';
            match character {
                _ if is_quoted => word.push(character),
                '[' | '(' if open.len() == MAX_DEPTH => return None,
                '[' | '(' => open.push(Self {
                    keyword: std::mem::take(&mut word).to_uppercase(),
                    ..Self::default()
                }),
                ',' | ']' | ')' => {
                    if !word.is_empty() {
                        open.last_mut()?.values.push(std::mem::take(&mut word));
                    }
                    if character != ',' {
                        close_last(&mut open);
                    }
                }
                _ if character.is_whitespace() || character.is_control() => {}
                _ => word.push(character),
            }
        }
        while close_last(&mut open) {}
        open.pop()
    }

    /// The outermost element below this one that has one of the keywords, or the first such.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find_map(|child| {
            if child.is(keywords) {
                Some(child)
            } else {
                child.find(keywords)
            }
        })
    }

    pub fn children_named(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is(keywords))
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children_named(keywords).next()
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.keyword.as_str())
    }

    /// A value without its quotes. It is empty if there is none.
    pub fn value(&self, index: usize) -> &str {
        let value = self.values.get(index);
        value.map_or("", |value| value.trim_matches('"'))
    }

    pub fn name(&self) -> &str {
        self.value(0)
    }

    /// Its own EPSG code, if GeoTIFF has room for it.
    pub fn code(&self) -> Option<u16> {
        let mut identifiers = self.children_named(&["AUTHORITY", "ID"]);
        let identifier = identifiers.find(|child| child.name().eq_ignore_ascii_case("EPSG"))?;
        let code: i16 = identifier.value(1).parse().ok()?;
        u16::try_from(code).ok().filter(super::key::is_epsg)
    }

    /// The metres or radians in its unit. Version 2 may give that for each axis instead.
    pub fn unit(&self) -> Option<f64> {
        match self.child(&["UNIT", "LENGTHUNIT", "ANGLEUNIT"]) {
            Some(unit) => {
                let size: f64 = unit.value(1).parse().ok()?;
                (size > 0.0 && size.is_finite()).then_some(size)
            }
            None => self.child(&["AXIS"])?.unit(),
        }
    }

    /// Its text, without the children that have one of these keywords, at any depth.
    pub fn without<'a>(&'a self, keywords: &'a [&str]) -> impl fmt::Display + 'a {
        Trimmed(self, keywords)
    }
}

/// Gives the innermost open element to its parent, and returns whether it had one.
fn close_last(open: &mut Vec<Element>) -> bool {
    let [.., parent, last] = &mut open[..] else {
        return false;
    };
    parent.children.push(std::mem::take(last));
    open.pop();
    true
}

struct Trimmed<'a>(&'a Element, &'a [&'a str]);

impl fmt::Display for Trimmed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let &Self(element, left_out) = self;
        let mut parts = element.values.clone();
        let kept = element.children.iter().filter(|child| !child.is(left_out));
        parts.extend(kept.map(|child| Self(child, left_out).to_string()));
        write!(formatter, "{}[{}]", element.keyword, parts.join(","))
    }
}
