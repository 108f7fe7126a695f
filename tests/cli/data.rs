//! `tmpl render --data`.

use crate::site::{Run, Site};

fn render(template: &str, data: impl AsRef<[u8]>) -> Run {
    let site = Site::new(&[("page", template)]);
    site.write("data.json", data);
    site.run("render page --data data.json")
}

#[test]
fn scalars_keep_their_spelling() {
    let spellings = ["1.50", "-0", "1E+3", "1e400", "123456789012345678901234567890"];
    for number in spellings {
        assert_eq!(render("[echo $n]", format!("{{\"n\": {number} }}")).success(), number);
    }
    let data = r#"{"t": true, "f": false, "s": "\u00e9\ud83d\ude00\n\u0000"}"#;
    assert_eq!(render("[echo $t, $f, $s]", data).success(), "10é😀\n\0");
}

#[test]
fn null_is_unset() {
    let data = r#"{"a": "outer", "rows": [{"a": null}, {"a": ""}, null]}"#;
    assert_eq!(render("[loop \"rows\"]<[echo $a]>[endloop]", data).success(), "<outer><><outer>");
}

#[test]
fn arrays_are_loops_and_objects_give_dotted_names() {
    let data = r#"{"user": {"name": {"first": "Ada"}, "tags": ["x", 2]}}"#;
    let template = "[echo $user.name.first][loop \"user.tags\"]-[echo $item][endloop]";
    assert_eq!(render(template, data).success(), "Ada-x-2");

    let template = "[loop \"grid\"]([loop \"item\"][echo $item][endloop])[endloop]";
    assert_eq!(render(template, r#"{"grid": [[1, 2], [3]]}"#).success(), "(12)(3)");

    let template = "[loop \"rows\"]([loop \"tags\"][echo $item][endloop])[endloop]";
    let data = r#"{"tags": ["t"], "rows": [{}, {"tags": []}, {"tags": ["own"]}]}"#;
    assert_eq!(render(template, data).success(), "(t)()(own)");
}

#[test]
fn an_object_is_a_hash_in_the_extended_syntax() {
    let data = r#"{"user": {"admin": 1}, "none": {}, "rows": [{"user": {"name": "Bo"}}]}"#;
    let page = "[if $user]y[endif][if $none]n[endif][loop $rows][$user.name][$user.admin][endloop]";
    let site = Site::new(&[("page", page)]);
    assert_eq!(site.pipe(data, "render page --data - --option syntax=extended").success(), "yBo");
}

#[test]
fn a_name_may_be_a_variable_and_a_loop() {
    let template = "[echo $a][loop \"a\"]row[endloop]";
    assert_eq!(render(template, r#"{"a": 1, "a": [{}], "a": 2}"#).success(), "2row");
}

#[test]
fn marks_and_utf_16_are_fine() {
    for text in ["{\"a\": \"é😀\"}\r\n", "\u{feff}{\"a\": \"é😀\"}"] {
        let utf_16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        for data in [Vec::from(text), utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)] {
            assert_eq!(render("[echo $a]", data).success(), "é😀");
        }
    }
}

#[test]
fn a_template_in_a_code_page_warns_if_the_data_clashes() {
    let site = Site::new(&[("ascii", r#"{"a": "e"}"#), ("accent", r#"{"a": "é"}"#)]);
    site.write("page", b"\xe9[echo $a]");
    site.run("render page -o out --data ascii").success();
    site.run("render page -o out --data accent").fails(0, "--option encoding=windows-1252");
    assert_eq!(site.run("render page --data accent --option encoding=latin1").success(), "éé");
}

#[test]
fn a_fault_has_its_line_and_column() {
    let cases: [(&[u8], &str); 11] = [
        ("{\r\n \"é\": tru}".as_bytes(), "data.json:2:10: malformed JSON: expected true, false,"),
        (b"{\"a\": [1,\n2,]}", "data.json:2:3: malformed JSON: trailing comma\n2,]}\n  ^\n"),
        (b"{'a': 1}", ":1:2: malformed JSON: a string needs double quotes"),
        (b"{\n// note\n}", ":2:1: malformed JSON: comments are not allowed"),
        (b"{\"a\": 1\n\n", ":1:8: malformed JSON: the data ends"),
        (b"", ":1:1: malformed JSON: the data ends"),
        (b"{}\n{}", ":2:1: malformed JSON: trailing characters"),
        (b"{\"a\":\n[\"\\ud800\"]}", ":2:9: malformed JSON"),
        (b"\n [{}]", ":2:2: the data must be a JSON object"),
        (b"{\n\"a\": \"\xe9\"}", ":2:7: line 2 is not valid UTF-8"),
        (b"\xff\xfe\0\0{\0\0\0}\0\0\0", "data.json is UTF-32"),
    ];
    for (data, message) in cases {
        render("page", data).fails(1, message);
    }
    render("page", r#"{"INTERNAL_otag": ""}"#).fails(1, ":1:19: a delimiter may not be empty");
    Site::new(&[("page", "")]).run("render page --data gone").fails(1, "\"gone\" cannot be read");
}

#[test]
fn depth_has_the_engines_limit() {
    let nested = |depth| format!("{{\"a\": {}{}}}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(render("page", nested(1000)).success(), "page");
    render("page", nested(5000)).fails(1, ":1:1007: the limit max_depth (1000) is exceeded");
}
