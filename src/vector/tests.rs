//! Holds the vector code to plain versions of the same work.

use proptest::prelude::*;

use super::escape::escape_by_blocks;
use super::processors::{find_in, portable};
use super::*;
use crate::span::Span;

fn escaped_singly(text: &[u8], is_latin1: bool) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        b'&' => "&amp;".into(),
        b'<' => "&lt;".into(),
        b'>' => "&gt;".into(),
        b'"' => "&quot;".into(),
        b'\'' => "&#39;".into(),
        _ if is_latin1 => char::from(byte).to_string().into_bytes(),
        _ => vec![byte],
    };
    text.iter().flat_map(escape).collect()
}

fn texts() -> impl Strategy<Value = Vec<u8>> {
    let byte = || prop_oneof![12 => Just(b'a'), 1 => any::<u8>(), 1 => prop::sample::select(&b"&<>\"'"[..])];
    prop_oneof![
        8 => prop::collection::vec(byte(), 0..80),
        1 => prop::collection::vec(byte(), 4000..9000),
        1 => (0..9000usize).prop_map(|length| vec![b'"'; length]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_way_of_escaping_agrees(text in texts(), is_latin1: bool, room in 0..400usize) {
        let wanted = [&b"x"[..], &escaped_singly(&text, is_latin1)].concat();
        let [mut chosen, mut baseline, mut portable] = [(); 3].map(|()| b"x".to_vec());
        chosen.reserve_exact(room);
        escape_html(&mut chosen, &text, is_latin1);
        escape_by_blocks(&mut baseline, &text, is_latin1, find_in);
        escape_by_blocks(&mut portable, &text, is_latin1, portable::find_in);
        prop_assert_eq!([&chosen, &baseline, &portable], [&wanted; 3]);
    }

    #[test]
    fn the_vector_search_is_the_portable_one(block: [u8; 16], at in 0..16usize, is_latin1: bool) {
        for stops in [Stops::Never, Stops::NotAscii, Stops::Byte(block[at]), Stops::Html { is_latin1 }] {
            prop_assert_eq!(find_in(block, stops), portable::find_in(block, stops));
        }
    }

    #[test]
    fn a_near_search_skips_no_find(text in "[ab]{0,100}", needle in "[ab]{1,10}") {
        let (text, wanted) = (text.as_bytes(), Needle::new(needle.as_bytes()));
        let (bits, covered) = wanted.starts_in(text);
        prop_assert_eq!(covered, (text.len().saturating_sub(8) / 16 * 16).min(64));
        for at in 0..covered {
            prop_assert_eq!(bits >> at & 1 == 1, text[at..].starts_with(wanted.bytes));
        }
    }

    #[test]
    fn a_value_and_a_span_are_copied_as_they_would_be_singly(
        value in texts(), source in texts(), start in 0..80usize, length in 0..80usize, room in 60..70usize
    ) {
        let span = Span::new(start.min(source.len())..(start + length).min(source.len()));
        let (stops, mut out) = (Stops::Byte(b'<'), Vec::with_capacity(room));
        let fits = value.len() <= CHUNK && !value.contains(&b'<') && out.capacity() >= 2 * CHUNK;
        prop_assert_eq!(push_short_and_span(&mut out, (&value, value.len(), stops), &source, &span), fits);
        prop_assert_eq!(out, if fits { [&value, span.of(&source)].concat() } else { Vec::new() });
    }

    #[test]
    fn a_short_copy_sees_only_its_own_bytes(room in texts(), length in 0..40usize) {
        let length = length.min(room.len());
        let is_clean = length <= CHUNK && !room[..length].contains(&b'<');
        let mut out = Vec::with_capacity(CHUNK);
        prop_assert_eq!(push_short(&mut out, &room, length, Stops::Byte(b'<')), is_clean);
        prop_assert_eq!(&out, &room[..if is_clean { length } else { 0 }]);
    }
}
