//! A tag's arguments as 0.33 reads them: strings and variables count, and all else is ignored.

use std::ops::Range;

use super::extension::string_pieces;
use super::scan::{closing_quote, is_name_byte, skip_while};
use super::{Piece, Template};

pub(super) fn parse(template: &mut Template, source: &[u8], within: Range<usize>) {
    if within.is_empty() {
        return;
    }
    let Range { start: mut at, end } = within;
    let mut first_piece = template.pieces.len();
    while at < end {
        let byte = source[at];
        at += 1;
        match byte {
            b'"' => {
                at = add_string(template, source, at..end) + 1;
            }
            b'$' => {
                // 0.33 looks one byte past the tag, so a closing delimiter that starts with a
                // letter lends it to the name.
                let name_end = skip_while(source, at..end + 1, is_name_byte);
                let name = template.add_variable_name(source, at..name_end);
                // `push` would build the piece in memory first, and stall on reading it back.
                template.pieces.extend(std::iter::once(name).map(Piece::Variable));
                at = name_end;
            }
            b',' => {
                template.arguments.push(template.argument_since(first_piece));
                first_piece = template.pieces.len();
            }
            _ => {}
        }
    }
    template.arguments.push(template.argument_since(first_piece));
}

/// Adds the string whose text starts `within`, and returns where that ends.
#[inline(never)]
fn add_string(template: &mut Template, source: &[u8], within: Range<usize>) -> usize {
    let quote = closing_quote(source, within.clone()).unwrap_or(within.end);
    template.pieces.extend(string_pieces(source, within.start..quote));
    quote
}
