//! Makes JavaScript, CSS and WGSL smaller to download, without parsing them.

/// Removes indentation and the comments that start a line, which are a third of the page's
/// download. Lines keep their numbers, so a stack trace still leads to the source.
///
/// A comment after code stays, since only a parser could tell it from a string such as a URL.
pub fn comments_and_indentation(source: &str) -> String {
    let mut kept = String::new();
    let mut rest = source.trim_start_matches(' ');
    while !rest.is_empty() {
        if rest.starts_with("/*")
            && let Some((comment, after)) = rest.split_once("*/")
        {
            // Only the line breaks of a block comment stay.
            kept.extend(comment.matches('\n'));
            rest = after;
        } else {
            let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
            if !line.starts_with("//") {
                kept.push_str(line);
            }
            kept.push('\n');
            rest = after;
        }
        rest = rest.trim_start_matches(' ');
    }
    kept
}
