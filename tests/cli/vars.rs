//! `tmpl vars`.

use crate::site::Site;

/// The page that a template gives with its own sample data.
fn preview(template: &str, options: &str) -> String {
    let site = Site::new(&[("page", template)]);
    let data = site.run(&format!("vars page --json {options}")).success();
    site.pipe(&data, &format!("render page --data - --option strict=1 {options}")).success()
}

#[test]
fn each_name_is_listed_once_with_its_loops() {
    let page = "[echo $title, $title]\n[loop \"rows\"][include \"row\"][endloop][include \"gone\"]";
    let site = Site::new(&[("site/page", page), ("site/row", "[echo $name]")]);
    let expected = "\
variable  title           site/page:1:7
loop      rows            site/page:2:1
include   row             site/page:2:14
variable  rows[].name     site/row:1:7
include   gone (missing)  site/page:2:38
";
    assert_eq!(site.run("vars site/page").success(), expected);
    assert_eq!(site.pipe("[echo $a]", "vars -").success(), "variable  a  (standard input):1:7\n");
    site.pipe("[loop \"a\"]", "vars -").fails(1, "(standard input):1:1: \"loop\" is never closed");
}

#[test]
fn the_sample_has_the_shape_of_the_page() {
    let page = "[echo $user.name][loop \"rows\"][if $sale][echo $price][endif][endloop]";
    let sample = Site::new(&[]).pipe(page, "vars - --json").success();
    let rows =
        ["price 1", "price 2"].map(|price| serde_json::json!({"sale": true, "price": price}));
    let expected = serde_json::json!({"user.name": "user.name", "rows": rows});
    assert_eq!(sample, format!("{expected:#}\n"));
}

#[test]
fn the_sample_makes_bodies_print() {
    let page = "[if $rows][loop \"rows\"][echo $n];[endloop][endif][ifn $hidden]shown[endifn]";
    assert_eq!(preview(page, ""), "n 1;n 2;shown");
    assert_eq!(preview("[echo $INTERNAL_otag, $a][loop $a][echo $b][endloop]", ""), "[a");
}

#[test]
fn the_sample_suits_the_extended_syntax() {
    let preview = |page| preview(page, "--option syntax=extended");
    assert_eq!(preview("[echo $a | trunc($n)] [echo $p | format(\"%.2f\")]"), "a 1.00");
    assert_eq!(preview("[if not $a and $n > 0]yes[endif]"), "yes");
    let tree = "[block \"t\"][loop \"kids\"]([echo $n][include \"t\"])[endloop][endblock]";
    assert_eq!(preview(&format!("{tree}[include \"t\"]")), "(n 1)(n 2)");
}

#[test]
fn deep_loops_give_a_small_sample() {
    let page = "[loop \"a\"]".repeat(60) + "x" + &"[endloop]".repeat(60);
    assert_eq!(preview(&page, ""), "x".repeat(16));
}
